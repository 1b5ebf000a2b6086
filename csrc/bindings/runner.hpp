// A thread that runs long computations on behalf of one Python thread.
//
// OpenMP's pool of workers belongs to the thread that starts it. A forked child inherits the pool
// but not the workers, and would wait for them for ever. So each process gets a runner of its own,
// and keeps it, since starting a new pool for every call costs milliseconds.
#pragma once

#include <unistd.h>

#include <condition_variable>
#include <functional>
#include <future>
#include <memory>
#include <mutex>
#include <queue>
#include <thread>

namespace seiscore {

class Runner {
 public:
  template <class Task>
  static auto start(Task task) {
    thread_local Runner runner;
    const auto job = std::make_shared<std::packaged_task<decltype(task())()>>(std::move(task));
    auto result = job->get_future();
    runner.ensure_thread();
    runner.post([job] { (*job)(); });
    return result;
  }

  ~Runner() {
    if (process_ == getpid()) post(nullptr);
  }

 private:
  struct Mailbox {
    std::mutex mutex;
    std::condition_variable filled;
    std::queue<std::function<void()>> jobs;  // an empty one ends the thread
  };

  static void serve(const std::shared_ptr<Mailbox>& box) {
    while (true) {
      std::unique_lock lock(box->mutex);
      box->filled.wait(lock, [&] { return !box->jobs.empty(); });
      const auto job = std::move(box->jobs.front());
      box->jobs.pop();
      lock.unlock();
      if (!job) return;
      job();
    }
  }

  // After a fork the old mailbox is never touched or freed: its lost thread still shares it.
  void ensure_thread() {
    if (process_ == getpid()) return;
    mailbox_ = std::make_shared<Mailbox>();
    std::thread(serve, mailbox_).detach();
    process_ = getpid();
  }

  void post(std::function<void()> job) {
    const std::lock_guard lock(mailbox_->mutex);
    mailbox_->jobs.push(std::move(job));
    mailbox_->filled.notify_one();
  }

  std::shared_ptr<Mailbox> mailbox_;
  pid_t process_ = 0;
};

}  // namespace seiscore
