(define (domain stocktake)
  (:requirements :strips :typing)
  (:types robot shelf)
  (:predicates (counted ?s - shelf))
  (:action count
    :parameters (?r - robot ?s - shelf)
    :precondition (and)
    :effect (counted ?s)))
