// Package call is the life of a call: one patient's incident, with all its versions, whichever
// services they go to. Every decision about a call is made here.
//
// [Match] says which call an event belongs to. [Decide] takes that call and the event, and returns
// the call as it now is, with the effects to carry out. Neither does I/O, reads a clock or changes
// its arguments. Where one needs something from the store, it returns a [Query] and is run again.
//
// The caller locks the call, loads it, decides, commits and unlocks, and only then runs the effects.
// What comes of an effect is the next event. So no lock on a call is held while a far side is
// waited for, and a crash between any two steps leaves a call that can go on.
//
// docs/call.md states the invariants, and tools/simulate checks them.
package call
