package call

// BaRS has a receiver pass over a second copy of a message. ITK has no such rule, so a CAD may make
// a second incident of one. It is sent all the same, since two ambulances are safer than none.

// mayRepeat reports whether the CAD that a message is about to go to may have had it already.
func (d *draft) mayRepeat(k *Case, m *Message) bool {
	if m.Kind == Notice {
		return m.Problem == InDoubt
	}
	if m.MayHaveArrived() {
		return true
	}
	// Some senders give each attempt a new id.
	return m.Kind == NewRequest && m.Replaces == "" && d.Call.Messages.without(m).has(func(other *Message) bool {
		return other.asks() && other.Outcome == Unknown && d.itkRecipient(d.caseOf(other), other) == d.itkRecipient(k, m)
	})
}
