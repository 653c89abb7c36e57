package guidance

import "time"

const (
	repeatNotice = "the same path came again, and is flown on from here: to start it again, send an empty path first"
	noticeTime   = 5 * time.Second
)

// repeats tells a sender that publishes its path on a timer from a person who sends it once more.
type repeats struct {
	sent    time.Duration // when the path last came
	period  time.Duration // between the last two; 0 before the first repeat
	regular bool          // whether the last one was a timer's
}

// hear notes a repeat, and reports whether it stands alone.
func (r *repeats) hear(now time.Duration) (lone bool) {
	const quick, hiccup = 2 * time.Second, 10 * time.Second
	gap := max(now-r.sent, 0)
	// A timer's messages may be late, and two in a row may be lost.
	r.regular = gap <= quick || (gap-r.period).Abs() <= r.period/5 || r.regular && gap <= max(hiccup, r.period*7/2)
	r.sent, r.period = now, gap
	return !r.regular
}

// notice answers a lone repeat for a few seconds.
func (r *repeats) notice(now time.Duration) string {
	if since := now - r.sent; r.period > 0 && !r.regular && since >= 0 && since <= noticeTime {
		return repeatNotice
	}
	return ""
}
