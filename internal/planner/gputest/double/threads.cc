// Each thread is a coroutine. They are made once with ucontext, and switched with _longjmp, which makes no system call.
#undef _FORTIFY_SOURCE  // It would take a jump to another stack for an attack.
#include "threads.h"

#include <setjmp.h>
#include <ucontext.h>

#include <memory>
#include <vector>

Dimensions threadIdx, blockIdx, blockDim, gridDim;

namespace {

constexpr int kFinished = -1;

struct Thread {
  jmp_buf place;
  int barrier;  // the line at which it waits
  char stack[64 << 10];
};

std::vector<std::unique_ptr<Thread>> threads;
Thread* running;
jmp_buf scheduler;
const std::function<void()>* task;

void serve() {
  for (;;) {
    wait_at_barrier(kFinished);
    (*task)();
  }
}

[[gnu::noinline]] void add_thread() {
  running = threads.emplace_back(new Thread).get();
  ucontext_t start;
  getcontext(&start);
  start.uc_stack.ss_sp = running->stack, start.uc_stack.ss_size = sizeof running->stack, start.uc_link = nullptr;
  makecontext(&start, serve, 0);
  if (_setjmp(scheduler) == 0) setcontext(&start);
}

[[gnu::noinline]] void resume(unsigned index) {
  running = threads[index].get();
  threadIdx = Dimensions{index % blockDim.x, index / blockDim.x % blockDim.y, index / blockDim.x / blockDim.y};
  if (_setjmp(scheduler) == 0) _longjmp(running->place, 1);
}

}  // namespace

void wait_at_barrier(int line) {
  running->barrier = line;
  if (_setjmp(running->place) == 0) _longjmp(scheduler, 1);
}

bool run_block(const std::function<void()>& body, bool backwards) {
  const unsigned count = blockDim.x * blockDim.y * blockDim.z;
  while (threads.size() < count) add_thread();
  task = &body;
  do {
    for (unsigned i = 0; i < count; i++) resume(backwards ? count - 1 - i : i);
    for (unsigned i = 1; i < count; i++) {
      if (threads[i]->barrier != threads[0]->barrier) {
        threads.clear();
        return false;
      }
    }
  } while (threads[0]->barrier != kFinished);
  return true;
}
