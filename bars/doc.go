// Package bars is the protocol layer of the NHS Booking and Referral Standard
// (BaRS), for Application 6 (referral between ambulance services) and
// Application 4 (clinical validation). It stores nothing and maps nothing.
//
// A receiver reads a request with [ReadHeaders], [Negotiate], [ReadBody] and
// [ReadMessage], applies the standard's rules with [Message.Check], and replies
// with [Message.Answer] and [Write], or with [WriteError].
//
// A sender posts with [Client.Send], keeps the [Exchange], and builds what
// follows with [Exchange.Update] and [Exchange.Cancel].
//
// Builders never change their input, and equal input gives equal output: ids
// are derived from a seed and the time is passed in.
package bars
