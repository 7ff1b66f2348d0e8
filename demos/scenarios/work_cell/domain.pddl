(define (domain packing)
  (:requirements :strips :typing :universal-preconditions)
  (:types arm carrier camera part)
  (:predicates (docked ?r - carrier) (free ?r - arm) (loose ?x - part) (holds ?r - arm ?x - part)
               (packed ?x - part) (inspected) (loaded ?r - carrier) (shipped))
  (:action arrive
    :parameters (?r - carrier)
    :precondition (and)
    :effect (docked ?r))
  (:action take
    :parameters (?r - arm ?x - part)
    :precondition (and (free ?r) (loose ?x))
    :effect (and (holds ?r ?x) (not (free ?r)) (not (loose ?x))))
  (:action pack
    :parameters (?r - arm ?x - part ?c - carrier)
    :precondition (and (holds ?r ?x) (docked ?c))
    :effect (and (packed ?x) (free ?r) (not (holds ?r ?x))))
  (:action inspect
    :parameters (?r - camera)
    :precondition (forall (?x - part) (packed ?x))
    :effect (inspected))
  (:action leave
    :parameters (?r - carrier)
    :precondition (and (docked ?r) (inspected))
    :effect (and (loaded ?r) (not (docked ?r))))
  (:action ship
    :parameters (?r - carrier)
    :precondition (loaded ?r)
    :effect (shipped)))
