#include "faults.h"

#include <condition_variable>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <string>

namespace {

struct Script {
  std::mutex lock;
  std::condition_variable changed;
  std::string calls;
  int fault = kNone, calls_to_go = -1, generation = 0;
  Fault struck = kNone;

  // A whole program under test is given "FAULT,CALLS" in its environment.
  Script() {
    if (const char* text = std::getenv("PIMPPI_DOUBLE_FAULT")) std::sscanf(text, "%d,%d", &fault, &calls_to_go);
  }
};

// Never destroyed: a call may still hang at exit.
Script& script = *new Script;

}  // namespace

bool admit(const char* call) {
  std::unique_lock held(script.lock);
  script.calls.append(call).append(" ");
  if (script.calls_to_go < 0 || script.calls_to_go-- > 0) return true;
  const Fault fault = script.struck = static_cast<Fault>(script.fault);
  if (fault == kHang) script.changed.wait(held, [generation = script.generation] { return script.generation != generation; });
  return fault != kFail && fault != kHang;
}

Fault struck_fault() {
  const std::lock_guard held(script.lock);
  return script.struck;
}

// Lets some calls pass, and strikes the next. It forgets the calls so far, and frees any that hang.
extern "C" void double_arrange(int fault, int calls_to_pass) {
  const std::lock_guard held(script.lock);
  script.calls.clear();
  script.fault = fault, script.calls_to_go = calls_to_pass, script.struck = kNone, script.generation++;
  script.changed.notify_all();
}

// Returns the names of the calls, valid until this is called again.
extern "C" const char* double_calls() {
  static std::string copy;
  const std::lock_guard held(script.lock);
  copy = script.calls;
  return copy.c_str();
}
