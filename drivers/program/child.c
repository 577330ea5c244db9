#include "drivers/program/child.h"

#include "support/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LONGEST_LINE = 1 << 16 }; // a longer one is read in parts

typedef struct {
    int pipe; // -1 once it has ended
    line_reader reader;
    void *context;
    size_t length;
    char line[LONGEST_LINE + 1];
    child_result *result;
} output;

static void keep_ending(child_result *result, const char *line, size_t length) {
    size_t room = sizeof result->ending - 2; // less a line break and the final zero
    size_t added = length < room ? length : room;
    size_t had = strlen(result->ending);
    size_t kept = had < room - added ? had : room - added;
    memmove(result->ending, result->ending + had - kept, kept);
    if (kept) {
        result->ending[kept++] = '\n';
    }
    memcpy(result->ending + kept, line + length - added, added);
    result->ending[kept + added] = 0;
}

static void end_line(output *out) {
    if (out->length) {
        out->line[out->length] = 0;
        out->reader(out->line, out->context);
        keep_ending(out->result, out->line, out->length);
    }
    out->length = 0;
}

// Returns the number of bytes that it took.
static long read_some(output *out) {
    char bytes[4096];
    ssize_t count = TEMP_FAILURE_RETRY(read(out->pipe, bytes, sizeof bytes));
    for (ssize_t i = 0; i < count; i++) {
        bool breaks = bytes[i] == '\n' || bytes[i] == '\r' || bytes[i] == 0;
        if (breaks || out->length == LONGEST_LINE) {
            end_line(out);
        }
        if (!breaks) {
            out->line[out->length++] = bytes[i];
        }
    }
    if (count <= 0) {
        close(out->pipe);
        out->pipe = -1;
    }
    return count;
}

// Only what is there already: a process that the program left behind may hold the pipe for ever.
static void read_rest(output *out) {
    int waiting = 0;
    if (out->pipe >= 0 && ioctl(out->pipe, FIONREAD, &waiting) == 0) {
        for (long left = waiting; left > 0 && out->pipe >= 0;) {
            left -= read_some(out);
        }
    }
    end_line(out);
    if (out->pipe >= 0) {
        close(out->pipe);
    }
}

// Returns errno, or 0.
static int spawn(const char *const *words, int output_pipe, const sigset_t *blocked, pid_t *pid) {
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, output_pipe, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, output_pipe, STDERR_FILENO);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, blocked);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    int cause = posix_spawnp(pid, words[0], &files, &attributes, (char *const *)words, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return cause;
}

static void wake_up(int signal_number) {
    (void)signal_number;
}

// Holds back SIGCHLD, so that it arrives only within ppoll, and SIGTERM, which the whole group
// gets: while the driver lives, the harness gives the program time to end its ranks.
static sigset_t hold_signals(void) {
    sigset_t held;
    sigset_t before;
    sigemptyset(&held);
    sigaddset(&held, SIGCHLD);
    sigaddset(&held, SIGTERM);
    sigprocmask(SIG_BLOCK, &held, &before);
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = wake_up}, NULL);
    return before;
}

// Returns the status of wait.
static int read_until_end(pid_t pid, output *out) {
    sigset_t held;
    sigemptyset(&held);
    sigaddset(&held, SIGTERM);
    int status = 0;
    struct rusage usage = {0};
    while (wait4(pid, &status, WNOHANG, &usage) == 0) {
        if (ppoll(&(struct pollfd){out->pipe, POLLIN, 0}, 1, NULL, &held) > 0) {
            read_some(out);
        }
    }
    out->result->peak_bytes = usage.ru_maxrss * 1024;
    return status;
}

static bool judge(const char *name, int status, const char *ending, failure *error) {
    const char *colon = *ending ? ": " : "";
    if (WIFSIGNALED(status)) {
        return fail(error, "%s was ended by signal %d (%s)%s%s", name, WTERMSIG(status),
                    strsignal(WTERMSIG(status)), colon, ending);
    }
    return WEXITSTATUS(status) == 0 ||
           fail(error, "%s exited with status %d%s%s", name, WEXITSTATUS(status), colon, ending);
}

bool child_run(const char *const *words, line_reader reader, void *context, child_result *result,
               failure *error) {
    *result = (child_result){0};
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return fail(error, "%s cannot be started: %s", words[0], strerror(errno));
    }
    output out = {.pipe = ends[0], .reader = reader, .context = context, .result = result};
    sigset_t blocked = hold_signals();
    pid_t pid = 0;
    double start = clock_seconds();
    int cause = spawn(words, ends[1], &blocked, &pid);
    close(ends[1]);
    int status = cause ? 0 : read_until_end(pid, &out);
    result->seconds = clock_seconds() - start;
    read_rest(&out);
    sigprocmask(SIG_SETMASK, &blocked, NULL);
    return cause ? fail(error, "%s cannot be started: %s", words[0], strerror(cause))
                 : judge(basename(words[0]), status, result->ending, error);
}
