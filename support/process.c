#include "support/process.h"

#include "support/clock.h"
#include "support/files.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { KEPT_MESSAGES = 1 << 20, QUOTED_MESSAGES = 800, WATCH_MILLISECONDS = 100 };

// Between SIGTERM and SIGKILL. A launcher such as srun needs the time to end its ranks, which are
// in no process group of ours.
enum { GRACE_SECONDS = 3 };

static volatile sig_atomic_t caught_signal;

static void remember_signal(int number) {
    caught_signal = number;
}

void process_catch_interrupts(void) {
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
        struct sigaction action;
        sigaction(signals[i], NULL, &action);
        // A hangup that nohup has switched off stays off.
        if (signals[i] != SIGHUP || action.sa_handler != SIG_IGN) {
            action = (struct sigaction){.sa_handler = remember_signal,
                                        .sa_flags = (int)SA_RESETHAND | SA_RESTART};
            sigaction(signals[i], &action, NULL);
        }
    }
}

int process_interrupted(void) {
    return caught_signal;
}

typedef struct {
    int pipe; // -1 once it has ended
    char *text;
    size_t size, capacity;
} stream;

typedef struct {
    pid_t pid;      // 0 once it has ended
    pid_t guardian; // leads its process group
    int lifeline;
    stream streams[2]; // standard output and error
} child;

static void close_open(int descriptor) {
    if (descriptor >= 0) {
        close(descriptor);
    }
}

// The guardian sleeps on a pipe that only its parent can write to. However the parent dies, the
// kernel closes that pipe, and the guardian then ends its own process group.
static _Noreturn void guard(int lifeline) {
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    if (setpgid(0, 0) != 0 || dup2(lifeline, 0) != 0) {
        _exit(1);
    }
    bool closed = false;
#ifdef SYS_close_range
    closed = syscall(SYS_close_range, 1U, ~0U, 0U) == 0;
#endif
    for (int descriptor = 1; !closed && descriptor < FD_SETSIZE; descriptor++) {
        close(descriptor);
    }
    char byte = 0;
    while (read(0, &byte, 1) > 0) {
    }
    kill(0, SIGTERM);
    sleep(GRACE_SECONDS);
    kill(0, SIGKILL);
    _exit(1);
}

// `files` become standard input, output and error; the fourth carries errno back if this fails.
static _Noreturn void become(const process_request *request, pid_t group, const int files[4]) {
    bool ready = setpgid(0, group) == 0 && prctl(PR_SET_PDEATHSIG, SIGTERM) == 0;
    for (int i = 0; ready && i < 3; i++) {
        ready = dup2(files[i], i) == i;
    }
    for (const char *const *entry = request->environment; entry && *entry; entry++) {
        putenv((char *)*entry);
    }
    if (request->memory_bytes) {
        char bytes[24];
        snprintf(bytes, sizeof bytes, "%zu", request->memory_bytes);
        setenv(MEMORY_LIMIT_VARIABLE, bytes, 0);
    }
    if (ready && (!request->folder || chdir(request->folder) == 0)) {
        execvp(request->arguments[0], (char *const *)request->arguments);
    }
    int cause = errno;
    write_fully(files[3], &cause, sizeof cause);
    _exit(127);
}

static bool start_guardian(child *c) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return false;
    }
    c->guardian = fork();
    if (c->guardian == 0) {
        guard(ends[0]);
    }
    close(ends[0]);
    c->lifeline = ends[1];
    return c->guardian > 0 && setpgid(c->guardian, c->guardian) == 0;
}

// Returns errno, or 0.
static int start(const process_request *request, child *c) {
    const char *text = request->input ? request->input : "";
    int input = memfd_create("input", MFD_CLOEXEC);
    int pipes[3][2] = {{-1, -1}, {-1, -1}, {-1, -1}};
    bool ready = input >= 0 && write_fully(input, text, strlen(text)) &&
                 lseek(input, 0, SEEK_SET) == 0 && start_guardian(c);
    for (int i = 0; ready && i < 3; i++) {
        ready = pipe2(pipes[i], O_CLOEXEC) == 0;
    }
    pid_t pid = ready ? fork() : -1;
    if (pid == 0) {
        become(request, c->guardian, (int[]){input, pipes[0][1], pipes[1][1], pipes[2][1]});
    }
    int cause = pid < 0 ? errno : 0;
    close_open(input);
    for (int i = 0; i < 3; i++) {
        close_open(pipes[i][1]);
    }
    if (pid > 0) {
        c->pid = pid;
        if (TEMP_FAILURE_RETRY(read(pipes[2][0], &cause, sizeof cause)) <= 0) {
            cause = 0;
        }
    }
    close_open(pipes[2][0]);
    c->streams[0].pipe = pipes[0][0];
    c->streams[1].pipe = pipes[1][0];
    return cause;
}

// Takes what is waiting in the pipe, and returns whether there was any.
static bool drain(stream *s, bool tail_only) {
    enum { CHUNK = 1 << 16 };
    if (s->pipe < 0 || poll(&(struct pollfd){s->pipe, POLLIN, 0}, 1, 0) <= 0) {
        return false;
    }
    if (tail_only && s->size > 2 * (size_t)KEPT_MESSAGES) {
        memmove(s->text, s->text + s->size - KEPT_MESSAGES, KEPT_MESSAGES);
        s->size = KEPT_MESSAGES;
    }
    if (s->size + CHUNK >= s->capacity) {
        s->capacity = 2 * s->size + CHUNK + 1;
        s->text = allocated(realloc(s->text, s->capacity));
    }
    ssize_t got = TEMP_FAILURE_RETRY(read(s->pipe, s->text + s->size, CHUNK));
    if (got <= 0) {
        close(s->pipe);
        s->pipe = -1;
        return false;
    }
    s->size += (size_t)got;
    return true;
}

static char *collect(stream *s, bool tail_only) {
    while (drain(s, tail_only)) {
    }
    close_open(s->pipe);
    s->pipe = -1;
    char *text = allocated(realloc(s->text, s->size + 1));
    text[s->size] = 0;
    return text;
}

// The program may be a script that ends at once, so this also waits for all that holds its pipes.
static void ask_to_end(child *c) {
    kill(-c->guardian, SIGTERM);
    kill(-c->guardian, SIGCONT);
    double deadline = clock_seconds() + GRACE_SECONDS;
    while ((c->pid > 0 || c->streams[0].pipe >= 0 || c->streams[1].pipe >= 0) &&
           clock_seconds() < deadline) {
        bool had_output = drain(&c->streams[0], true);
        if (!drain(&c->streams[1], true) && !had_output) {
            poll(NULL, 0, 1);
        }
        if (c->pid > 0 && waitpid(c->pid, NULL, WNOHANG) != 0) {
            c->pid = 0;
        }
    }
}

static void finish(child *c, process_result *result, process_end end, int status) {
    if (c->pid > 0 && end != PROCESS_NOT_STARTED) {
        ask_to_end(c);
    }
    if (c->guardian > 0) {
        kill(-c->guardian, SIGKILL);
        kill(c->guardian, SIGKILL);
        TEMP_FAILURE_RETRY(waitpid(c->guardian, NULL, 0));
    }
    if (c->pid > 0) {
        kill(c->pid, SIGKILL);
        TEMP_FAILURE_RETRY(waitpid(c->pid, NULL, 0));
        c->pid = 0;
    }
    close_open(c->lifeline);
    result->end = end;
    result->status = status;
    result->output = collect(&c->streams[0], false);
    result->messages = collect(&c->streams[1], true);
}

static char *read_proc(char *path) {
    failure ignored;
    char *text = file_read(path, NULL, &ignored);
    free(path);
    return text ? text : formatted("%s", "");
}

// Watching resident memory, and not capping address space, spares programs that reserve far more
// than they touch: sanitizers, emulators and thread stacks.
static size_t resident_bytes(long pid) { // NOLINT(misc-no-recursion): processes form a tree
    char *sizes = read_proc(formatted("/proc/%ld/statm", pid));
    size_t bytes = strtoul(sizes + strcspn(sizes, " "), NULL, 10) * (size_t)getpagesize();
    char *children = read_proc(formatted("/proc/%ld/task/%ld/children", pid, pid));
    char *next = children;
    for (long id = 0; (id = strtol(next, &next, 10)) > 0;) {
        bytes += resident_bytes(id);
    }
    free(children);
    free(sizes);
    return bytes;
}

static void watch(const process_request *request, child *c, process_result *result) {
    drain(&c->streams[0], false);
    drain(&c->streams[1], true);
    int status = 0;
    pid_t ended = waitpid(c->pid, &status, WNOHANG);
    if (ended != 0) {
        c->pid = 0;
    }
    // A scheduler signals every process of a job, and that is no fault of the program.
    if (caught_signal) {
        finish(c, result, PROCESS_INTERRUPTED, caught_signal);
    } else if (ended < 0) {
        finish(c, result, PROCESS_NOT_STARTED, errno);
    } else if (ended > 0 && WIFEXITED(status)) {
        finish(c, result, PROCESS_EXITED, WEXITSTATUS(status));
    } else if (ended > 0) {
        finish(c, result, PROCESS_SIGNALLED, WTERMSIG(status));
    } else if (request->seconds > 0 && result->seconds > request->seconds) {
        finish(c, result, PROCESS_OUT_OF_TIME, 0);
    } else if (request->memory_bytes && resident_bytes(c->pid) > request->memory_bytes) {
        finish(c, result, PROCESS_OUT_OF_MEMORY, 0);
    }
}

// Sleeps until there may be news. Returns false if no child is left.
static bool await_news(const child *children, int count, struct pollfd *pipes) {
    int timeout = -1;
    nfds_t used = 0;
    for (const child *c = children; c < children + count; c++) {
        if (c->pid > 0) {
            pipes[used++] = (struct pollfd){c->streams[0].pipe, POLLIN, 0};
            pipes[used++] = (struct pollfd){c->streams[1].pipe, POLLIN, 0};
            bool leaving = c->streams[0].pipe < 0 && c->streams[1].pipe < 0;
            timeout = leaving || timeout == 1 ? 1 : WATCH_MILLISECONDS;
        }
    }
    if (used) {
        poll(pipes, used, timeout);
    }
    return used > 0;
}

static bool judge(const process_request *request, const process_result *result, failure *error) {
    const char *name = basename(request->arguments[0]);
    size_t length = strlen(result->messages);
    while (length && result->messages[length - 1] == '\n') {
        length--;
    }
    int shown = length < QUOTED_MESSAGES ? (int)length : QUOTED_MESSAGES;
    const char *tail = result->messages + length - shown;
    const char *colon = shown ? ": " : "";
    switch (result->end) {
    case PROCESS_EXITED:
        return result->status == 0 || fail(error, "%s exited with status %d%s%.*s", name,
                                           result->status, colon, shown, tail);
    case PROCESS_SIGNALLED:
        return fail(error, "%s was ended by signal %d (%s)%s%.*s", name, result->status,
                    strsignal(result->status), colon, shown, tail);
    case PROCESS_NOT_STARTED:
        return fail(error, "%s cannot be started: %s", request->arguments[0],
                    strerror(result->status));
    case PROCESS_OUT_OF_TIME:
        return fail(error, "%s was stopped at the time limit of %g s", name, request->seconds);
    case PROCESS_OUT_OF_MEMORY:
        return fail(error, "%s was stopped at the memory limit of %g MB", name,
                    (double)request->memory_bytes / 1e6);
    default:
        return fail(error, "interrupted");
    }
}

bool process_run_together(const process_request *requests, process_result *results, int count,
                          failure *error) {
    child *children = allocated(calloc((size_t)count, sizeof *children));
    struct pollfd *pipes = allocated(calloc(2 * (size_t)count, sizeof *pipes));
    double before = clock_seconds();
    for (int i = 0; i < count; i++) {
        children[i] = (child){.lifeline = -1, .streams = {{.pipe = -1}, {.pipe = -1}}};
        results[i] = (process_result){0};
        int cause = caught_signal ? EINTR : start(&requests[i], &children[i]);
        if (cause) {
            finish(&children[i], &results[i],
                   caught_signal ? PROCESS_INTERRUPTED : PROCESS_NOT_STARTED, cause);
        }
    }
    while (await_news(children, count, pipes)) {
        // A long gap means that the job was suspended, which must not use up the time limit.
        double now = clock_seconds();
        for (int i = 0; i < count; i++) {
            if (children[i].pid > 0) {
                results[i].seconds += fmin(now - before, 1);
                watch(&requests[i], &children[i], &results[i]);
            }
        }
        before = now;
    }
    free(pipes);
    free(children);
    for (int i = 0; i < count; i++) {
        if (!judge(&requests[i], &results[i], error)) {
            return false;
        }
    }
    return true;
}

bool process_run(const process_request *request, process_result *result, failure *error) {
    return process_run_together(request, result, 1, error);
}

void process_result_free(process_result *result) {
    free(result->output);
    free(result->messages);
    *result = (process_result){0};
}
