# What Cython cannot say: threads that live for one call, and catching bad_alloc without the GIL.

from caerlsm_ros.core.native.records cimport stage_t, state_t

ctypedef void (*work_t)(state_t*) nogil
ctypedef void (*task_t)(stage_t*, long, long) nogil

cdef extern from * nogil:
    """
    #include <atomic>
    #include <chrono>
    #include <cstdlib>
    #include <exception>
    #include <memory>
    #include <thread>

    namespace caerlsm {

    // A thread's first throw allocates, and glibc aborts if that fails. So get it over with.
    inline bool ready_to_throw() {
      static thread_local bool ready = false;
      if (!ready) ready = !std::current_exception();
      return ready;
    }

    inline bool has_memory() {
      void* volatile spare = std::malloc(1 << 16);
      const bool found = spare != nullptr;
      std::free(spare);
      return found;
    }

    // Most waits are over in microseconds, sooner than a sleeping thread would wake.
    inline void wait(long turns) {
      if (turns < 2000) std::this_thread::yield();
      else std::this_thread::sleep_for(std::chrono::microseconds(100));
    }

    // Tasks are numbered on through all stages, so a helper that comes late touches only this.
    struct Queue {
      std::atomic<long> offered{0}, taken{0}, done{0};
      std::atomic<bool> failed{false}, closed{false};
      void (*task)(void*, long, long);
      void* stage;
      long first;

      bool take_one(long worker) {
        for (long next = taken; next < offered;) {
          if (!taken.compare_exchange_weak(next, next + 1)) continue;
          try {
            if (!failed) task(stage, next - first, worker);
          } catch (const std::exception&) {
            failed = true;
          }
          ++done;
          return true;
        }
        return false;
      }
    };

    inline void help(std::shared_ptr<Queue> queue, long worker) {
      if (!has_memory() || !ready_to_throw()) return;
      for (long turns = 0; !queue->closed; ++turns) {
        if (queue->take_one(worker)) turns = 0;
        else wait(turns);
      }
    }

    struct Team {
      long threads;
      std::shared_ptr<Queue> queue;

      ~Team() {
        if (queue) queue->closed = true;
      }

      void start() {
        queue = std::make_shared<Queue>();
        try {
          for (long worker = 1; worker < threads; ++worker) std::thread(help, queue, worker).detach();
        } catch (const std::exception&) {  // no thread to be had: the others do more
        }
      }
    };

    template <class Stage>
    void run_tasks(void* owner, void (*task)(Stage*, long, long), Stage* stage, long count) {
      Team& team = *static_cast<Team*>(owner);
      if (team.threads < 2 || count < 2) {
        for (long index = 0; index < count; ++index) task(stage, index, 0);
        return;
      }
      if (!team.queue) team.start();
      struct Call { void (*task)(Stage*, long, long); Stage* stage; } call{task, stage};
      Queue& queue = *team.queue;
      queue.task = [](void* c, long index, long worker) {
        static_cast<Call*>(c)->task(static_cast<Call*>(c)->stage, index, worker);
      };
      queue.stage = &call;
      queue.first = queue.offered;
      queue.offered += count;
      while (queue.take_one(0)) {}
      for (long turns = 0; queue.done < queue.offered; ++turns) wait(turns);
      if (queue.failed) throw std::bad_alloc();
    }

    template <class State>
    bool attempt(void (*work)(State*), State* state, long threads) {
      ready_to_throw();
      Team team{threads, nullptr};
      state->team = &team;
      try {
        work(state);
      } catch (const std::exception&) {
        return false;
      }
      return true;
    }

    }  // namespace caerlsm
    """
    void run_tasks "caerlsm::run_tasks"(void* team, task_t task, stage_t* stage, long count)
    bint attempt "caerlsm::attempt"(work_t work, state_t* state, long threads)
