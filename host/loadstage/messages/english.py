"""The English of each message, by its id. An id that a record has stored is never given up."""

ENGLISH = {
    "both": "{first} {second}",
    "at-stage": "Stage {number}, {load_kN}: {text}",
    "at-row": "{text} See {row}.",
    "line": "line {line}",
    "reading-at": "the reading after {time_s}",
    # Readings that their neighbours contradict
    "wild-load": (
        "The load of {read_kN} at {row} is a single wild reading: the head did not follow it. "
        "{taken_kN} was taken in its place."
    ),
    "wild-displacement": (
        "The displacement at {row} jumps away by {by_mm} and comes back. That reading is left out."
    ),
    "many-wild-readings": "{count} more readings were wild. Check the gauges and their cables.",
    "dead-gauge": 'The gauge "{gauge}" never moved, and is left out of the mean.',
    "strain-gauge": (
        "Left out of the load transfer, for reading far from the other strain gauges at "
        "{position_m}: {gauges}."
    ),
    "strain-gauges": (
        "The strain gauges at {position_m} disagree, and that level is left out of the load "
        "transfer: {gauges}."
    ),
    # Why a criterion is in doubt
    "cannot-be-taken": "{check} cannot be taken.",
    "by-bounds": ("{ruling} A reading is missing, so the nearest ones stand in for it as a bound."),
    "goes-back": (
        "The reading goes back by {back_mm}, {after_s} into the hold, and the load does not "
        "explain that."
    ),
    "falls-short": (
        "The reading {after_s} into the hold falls short of the creep around it, which may hide"
        " {hidden_mm}."
    ),
    "stops-dead": (
        "The reading stops dead {after_s} into the hold, which may hide {hidden_mm} of creep."
    ),
    "gauge-slipped": (
        'The gauge "{gauge}" has slipped back, which hides {hidden_mm} of movement, {after_s} '
        "into the hold."
    ),
    "gauge-still": (
        'The gauge "{gauge}" stands still while the head moves, which hides {hidden_mm} of '
        "movement, from {after_s} into the hold."
    ),
    "load-sagged": "The load has sagged, which hides {hidden_mm} of movement.",
    "fit-disagrees": "Corrected for changes of load, the head has moved {moved_mm}.",
    "not-held": "The load was not seen to be held all the time from {from_s} to {to_s}.",
    "no-reading": "A reading for it is missing: there is none near {wanted_s} into the hold.",
    "broken-off": "The hold ended after {after_s}, but must last {needed_s}.",
    "never-held": "The readings show no hold at {load_kN}.",
    "dead-still": (
        "The reading does not change at all between the criterion's times, unlike the readings "
        "before it. The gauge may be stuck, or at the end of its travel."
    ),
    "no-rebound": (
        "The reading does not change when the load is let down to {load_kN}, so the gauge was "
        "not following the head."
    ),
    "lost-movement": (
        "At {row} the displacement is {hidden_mm} behind what the load leads to. A gauge may "
        "have been set anew, slipped or stuck."
    ),
    "gauge-behind": (
        'The gauge "{gauge}" does not follow the others at stage {number}, and misses '
        "{missed_mm} in all."
    ),
    "no-zero-reading": (
        "There is no zero reading: displacement counts from {row}, under {load_kN}, and lacks "
        "about {hidden_mm}."
    ),
    "rebound-too-large": (
        "The head comes back by {rebound_mm}, but had gone out by only {total_mm}."
    ),
    "ran-on": (
        "The head moved a further {moved_mm} from {from_s} to {to_s} into the hold, after it "
        "was judged. See {row}."
    ),
    "pulled-out": (
        "The element gave way under this load: the head moved {moved_mm} from {from_s} to "
        "{to_s} into the hold. See {row}."
    ),
    "bad-attempt": (
        "In this earlier attempt the head crept {moved_mm} from {from_s} to {to_s}, which is "
        "faster than the plan allows. A later attempt cannot undo that."
    ),
    "last-step": (
        "The head moved only {moved_mm} in the last {step_kN} on the way to this load, where "
        "{usual_mm} is usual. The load may not have reached the element."
    ),
    # Gauges that do not follow the head
    "against-the-load": (
        "The head moves against the load: back by {back_mm} while the load rises by {step_kN}."
    ),
    "gauge-backwards": (
        'The gauge "{gauge}" goes back by {back_mm} while another goes forward by {others_mm}.'
    ),
    "gauge-backwards-at-the-rig": (
        "Unload, and correct its sign: change `reversed` for it in the rig file, or type it "
        "with a minus sign."
    ),
    "not-moving": "The head does not move while the load rises by {step_kN}.",
    "unlike-the-element": (
        "The head moves {moved_mm} while the load rises by {step_kN}. The element in the plan "
        "would stretch or shorten by about {elastic_mm}."
    ),
    "against-the-load-at-the-rig": (
        "Unload, and correct the sign: change `reversed` for the gauges in the rig file, or "
        "type a dial that counts down with a minus sign."
    ),
    "not-moving-at-the-rig": (
        "Check that the gauges bear on the head, are free, and are on the inputs that the rig "
        "file names."
    ),
    "unlike-the-element-at-the-rig": (
        "Check that the gauges bear on the head and are on the right inputs, that the jack has "
        "gripped, and the figures under [element] in the plan."
    ),
    # Ways out
    "repeat-the-hold": "Repeat the hold.",
    "add-or-repeat": "Add the readings if they were taken, or repeat the hold in full.",
    "correct-or-repeat": (
        "Correct the reading if it is a slip. If the dial was set anew, give its readings "
        "before and after in two rows with one time and load. Otherwise repeat the hold."
    ),
    "free-the-gauge": "Free or reset the gauge, and repeat the hold.",
    "keep-the-load-up": "Repeat the hold, and keep the load up throughout.",
    "check-the-gauges": (
        "Check the gauges' sign, place and unit, and the figures under [element] in the plan. "
        "Then repeat the test."
    ),
    "add-the-zero": "Add the reading that was taken before loading, or repeat the test.",
    "unload-for-free-length": (
        "Give the tendon's area and modulus in the plan, and add a reading after unloading to "
        "the datum load."
    ),
    "check-the-jack": ("Check that the ram and the gauges have travel left, and repeat the hold."),
    "ask-the-engineer": (
        "Correct the reading if it is a slip. Otherwise the engineer must decide."
    ),
    # During a test
    "giving-way": "The head is still going forward: by {moved_mm} in the last {window_s}.",
    "moving-again": (
        "The head has not come to rest: it went forward by {moved_mm} in the last {window_s}."
    ),
    "load-not-raised": "The load is not raised on an element that may be giving way.",
    "already-over": "{check} is already over its limit.",
    "not-locked-off": "The anchor is not locked off, because it has failed. {reason}",
    "lock-off-anyway": (
        "The anchor has not passed. {reason} Go on only if it is to be locked off all the same."
    ),
    # Where a test left its plan
    "attempts": (
        "The element was loaded {count} times. The second attempt begins at stage {number}."
    ),
    "beyond-the-plan": (
        "The element was held at up to {top_kN}, though the plan ends at {planned_kN}. No rule "
        "applies to those stages."
    ),
    "stages-missing": (
        "The readings lack {count} of the plan's loading stages, the first at {first_kN}."
    ),
    "overload": (
        "The load reached {load_kN} at {row}, which is above {limit_kN}, the limit of {part}."
    ),
    "overshoot": "The load reached {load_kN} at {row}, though the plan ends at {planned_kN}.",
    "of-the-element": "the element",
    "of-the-reaction": "the reaction",
    "of-the-jack": "the jack",
    "of-the-sensor": "the load sensor",
    # Figures that are left empty
    "nothing-proven": (
        "There is no proven load, because no rule on movement and no criterion was met at any load."
    ),
    "no-spring-back": "There is no rebound, because the head went on while the load fell.",
}
