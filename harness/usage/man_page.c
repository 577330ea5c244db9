#include "harness/usage/usage.h"

#include <string.h>

static const char *const environment[][2] = {
    {"DEMBENCH_CACHE",
     "Where settled scenes are kept (default: dembench under $XDG_CACHE_HOME or ~/.cache)."},
    {"DEMBENCH_DATA", "A folder with meshes and packings that do not lie beside their scene, such "
                      "as the original files of community-full."},
    {"DEMBENCH_TREE", "The folder of builds to use instead of those that came with the command."},
    {"DEMBENCH_MPIRUN", "The launcher of MPI ranks (default: mpirun)."},
    {"DEMBENCH_MEMORY_LIMIT", "Refuse a scene whose estimated memory exceeds so many bytes. With "
                              "none, refuse no scene for its size."},
    {"DEMBENCH_LAMMPS", "The LAMMPS program to measure as a peer."},
    {"DEMBENCH_LIGGGHTS", "Likewise for LIGGGHTS."},
    {"DEMBENCH_FAULTS", "Where a driver that is run by hand leaves the scene of a wrong variant's "
                        "fault (default: faults). Empty for nowhere."},
};

// As roff, so that flags can be searched for and copied.
static void print_text(FILE *out, const char *text) {
    static const char special[] = "-\\'`~";
    static const char *const escapes[] = {"\\-", "\\e", "\\(aq", "\\(ga", "\\(ti"};
    fputs(*text == '.' ? "\\&" : "", out);
    for (; *text; text++) {
        const char *found = strchr(special, *text);
        if (found) {
            fputs(escapes[found - special], out);
        } else {
            fputc(*text, out);
        }
    }
}

static void print_between(FILE *out, const char *before, const char *text, const char *after) {
    fputs(before, out);
    print_text(out, text);
    fputs(after, out);
}

static void print_command(FILE *out, const command_usage *c) {
    fprintf(out, ".SS dembench %s%s%s\n", c->name, *c->operands ? " " : "", c->operands);
    print_between(out, "", c->summary, ".\n");
    if (c->details) {
        print_between(out, "", c->details, "\n");
    }
    const flag_usage *f;
    for (int i = 0; (f = command_flag(c, i)); i++) {
        print_between(out, ".TP\n\\fB", f->name, "\\fR");
        if (f->value) {
            print_between(out, " \\fI", f->value, "\\fR");
        }
        print_between(out, "\n", f->text, ".\n");
    }
    fputs(".PP\n.RS\n.EX\n", out);
    for (const char *const *example = c->examples; *example; example++) {
        print_between(out, "", *example, "\n");
    }
    fputs(".EE\n.RE\n", out);
}

void print_man_page(FILE *out) {
    fprintf(out,
            ".TH DEMBENCH 1 \"\" \"dembench " DEMBENCH_VERSION "\" \"User Commands\"\n"
            ".nr HY 0\n.nh\n.ad l\n"
            ".SH NAME\ndembench \\- %s\n"
            ".SH SYNOPSIS\n.B dembench\n.I COMMAND\n.RI [ ARGUMENT ...]\n.br\n"
            ".B dembench\n.RI [ COMMAND ]\n.B \\-\\-help\n.br\n.B dembench \\-\\-version\n"
            ".SH DESCRIPTION\n"
            "The broadphase, overlap, force summation and integration of the discrete element\n"
            "method are interchangeable variants.\n"
            "dembench verifies each against a reference, times it, and plots the results.\n"
            "Results go to standard output, and progress and messages to standard error.\n"
            ".SH COMMANDS\n",
            usage_purpose);
    for (const command_usage *c = commands; c->name; c++) {
        print_command(out, c);
    }
    print_between(out, ".SH EXIT STATUS\n", usage_statuses, "\n.SH ENVIRONMENT\n");
    for (size_t i = 0; i < sizeof environment / sizeof *environment; i++) {
        print_between(out, ".TP\n.B ", environment[i][0], "\n");
        print_between(out, "", environment[i][1], "\n");
    }
    fputs(".SH FILES\nBelow the prefix of the installation:\n"
          ".TP\n.I share/doc/dembench/\n"
          "The manual, which begins with README.md, and the examples.\n"
          ".TP\n.I share/dembench/configs/\n"
          "The campaigns and scenes that come with dembench, to copy and change.\n",
          out);
}
