// The record of the driver's calls, and the faults that a test arranges.
#pragma once

// Package gputest has the same list.
enum Fault { kNone, kFail, kHang, kAnswerNaN, kAnswerZeros, kAnswerStale, kAnswerShifted };

// Every function of the driver calls this first. It returns false if the call is to fail, and may hang.
bool admit(const char* call);

// The fault that has struck. Those of the answer last from then on.
Fault struck_fault();
