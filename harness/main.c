#include "harness/usage/usage.h"
#include "support/document.h"
#include "support/process.h"
#include "support/streams.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool asks_for_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static bool run_command(const command_usage *c, int argc, char **argv, failure *error) {
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++) {
        if (asks_for_help(argv[i])) {
            print_command_help(stdout, c);
            return true;
        }
    }
    return c->run(argc, argv, error);
}

static bool refuse_command(const char *word, failure *error) {
    string_list names = {0};
    for (const command_usage *c = commands; c->name; c++) {
        string_list_add(&names, "%s", c->name);
    }
    string_list_extend(&names, (const char *[]){"--help", "--version", NULL});
    char *hint = name_hint(word, string_list_view(&names));
    refuse(error, "there is no command '%s'%s", word, hint);
    free(hint);
    string_list_free(&names);
    return false;
}

static bool dispatch(int argc, char **argv, failure *error) {
    if (strcmp(argv[0], "help") == 0 && argc > 1) {
        argv[0] = argv[1];
        argv[1] = "--help";
    }
    const command_usage *c = command_named(argv[0]);
    if (c) {
        return run_command(c, argc, argv, error);
    }
    if (asks_for_help(argv[0]) || strcmp(argv[0], "help") == 0) {
        print_overview(stdout);
    } else if (strcmp(argv[0], "--version") == 0) {
        puts("dembench " DEMBENCH_VERSION);
    } else if (strcmp(argv[0], "__complete") == 0) { // for the shells
        print_completions(stdout, argc - 1, argv + 1);
    } else if (strcmp(argv[0], "__man") == 0) { // for the build
        print_man_page(stdout);
    } else {
        return refuse_command(argv[0], error);
    }
    return true;
}

int main(int argc, char **argv) {
    streams_open_missing();
    if (argc < 2) {
        print_overview(stderr);
        return FAILURE_INPUT;
    }
    // A file size limit should fail a write, as a full disk does, and not end the program.
    signal(SIGXFSZ, SIG_IGN);
    failure error = {FAILURE_RUN, ""};
    bool done = dispatch(argc - 1, argv + 1, &error);
    if ((fflush(stdout) != 0 || ferror(stdout)) && done) {
        done = fail(&error, "standard output cannot be written: %s", strerror(errno));
    }
    if (!done) {
        fprintf(stderr, "dembench: %s\n", error.message);
    }
    // Ending by the same signal lets a shell's loop stop too.
    if (process_interrupted()) {
        raise(process_interrupted());
    }
    return done ? 0 : (int)error.kind;
}
