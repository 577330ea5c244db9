#include "harness/build_tree.h"
#include "harness/commands.h"
#include "support/document.h"
#include "support/flags.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool check_build(const build_tree *tree, const char *build, failure *error) {
    string_list names = known_builds();
    bool known = !build || string_list_has(&names, build);
    if (!known) {
        char *hint = name_hint(build, string_list_view(&names));
        refuse(error, "--build: there is no build '%s'%s", build, hint);
        free(hint);
    }
    string_list_free(&names);
    return known && tree_has_build(tree, build, error);
}

static bool asks_for_ranks(int argc, char **argv) {
    bool asks = false;
    for (int i = 0; i < argc; i++) {
        const char *ranks = flag_value(argc, argv, &i, "--ranks");
        asks = asks || (ranks ? strcmp(ranks, "1") != 0
                              : flag_value(argc, argv, &i, "--decomposition") ||
                                    flag_value(argc, argv, &i, "--exchange") ||
                                    flag_value(argc, argv, &i, "--mpirun"));
    }
    return asks;
}

bool command_simulation(int argc, char **argv, failure *error) {
    const char *build = NULL;
    string_list passed = flags_extract(argc, argv, (flag[]){{"--build", .value = &build}, {0}});
    bool divided = asks_for_ranks(argc, argv);
    build_tree *tree = tree_open_own();
    if (check_build(tree, build, error)) {
        string_list command = tree_command(tree, build ? build : tree_best_build(tree),
                                           divided ? RANKS_DRIVER : "simulation");
        string_list_extend(&command, string_list_view(&passed));
        execv(command.items[0], command.items);
        if (divided && errno == ENOENT) {
            refuse(error, "ranks need a build with MPI: install libopenmpi-dev, and build again");
        } else {
            fail(error, "%s cannot be started: %s", command.items[0], strerror(errno));
        }
        string_list_free(&command);
    }
    tree_free(tree);
    string_list_free(&passed);
    return false;
}
