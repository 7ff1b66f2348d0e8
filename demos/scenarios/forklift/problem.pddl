(define (problem pallets) (:domain handling)
  (:objects a b - item in1 in2 out1 out2 - place)
  (:init (free) (at a in1) (at b in2) (clear out1) (clear out2))
  (:goal (and (at a out1) (at b out2))))
