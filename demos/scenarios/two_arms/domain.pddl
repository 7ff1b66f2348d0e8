(define (domain passing)
  (:requirements :strips :typing)
  (:types arm item place)
  (:predicates (free ?r - arm) (holds ?r - arm ?x - item) (in ?x - item ?p - place))
  (:action take
    :parameters (?r - arm ?x - item ?p - place)
    :precondition (and (free ?r) (in ?x ?p))
    :effect (and (holds ?r ?x) (not (free ?r)) (not (in ?x ?p))))
  (:action put
    :parameters (?r - arm ?x - item ?p - place)
    :precondition (holds ?r ?x)
    :effect (and (in ?x ?p) (free ?r) (not (holds ?r ?x))))
  (:action pass
    :parameters (?r ?s - arm ?x - item)
    :precondition (and (holds ?r ?x) (free ?s))
    :effect (and (holds ?s ?x) (free ?r) (not (holds ?r ?x)) (not (free ?s)))))
