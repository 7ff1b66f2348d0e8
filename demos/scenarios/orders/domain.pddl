(define (domain orders)
  (:requirements :strips :typing)
  (:types robot order place)
  (:predicates (empty ?r - robot) (has ?r - robot ?o - order) (waits ?o - order ?p - place) (due ?o - order ?p - place)
               (done ?o - order))
  (:action load
    :parameters (?r - robot ?o - order ?p - place)
    :precondition (and (empty ?r) (waits ?o ?p))
    :effect (and (has ?r ?o) (not (empty ?r)) (not (waits ?o ?p))))
  (:action unload
    :parameters (?r - robot ?o - order ?p - place)
    :precondition (and (has ?r ?o) (due ?o ?p))
    :effect (and (done ?o) (empty ?r) (not (has ?r ?o)))))
