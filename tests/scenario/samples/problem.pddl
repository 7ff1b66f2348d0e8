(define (problem sample) (:domain handling)
  (:objects parcel - item shelf switch dock - place d - door)
  (:init (free) (at parcel shelf) (clear dock) (closed d) (opens switch d))
  (:goal (at parcel dock)))
