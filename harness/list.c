#include "harness/build_tree.h"
#include "harness/commands.h"
#include "support/flags.h"

#include <stdio.h>
#include <stdlib.h>

static const char *const families[] = {"broadphase",    "overlap",  "summation",
                                       "integrator",    "law",      "backend",
                                       "decomposition", "exchange", NULL};

static void print_option(const json_t *option) {
    const json_t *fallback = json_object_get(option, "default");
    char *number = json_is_number(fallback) ? json_line(fallback) : NULL;
    printf("      %s=%s  %s", json_get_text(option, "name", ""),
           json_get_text(option, "default", number ? number : ""),
           json_get_text(option, "description", ""));
    free(number);
    const json_t *choices = json_object_get(option, "choices");
    for (size_t i = 0; i < json_array_size(choices); i++) {
        printf("%s%s", i ? ", " : " (", json_string_value(json_array_get(choices, i)));
    }
    puts(json_array_size(choices) ? ")" : "");
}

static void print_shapes(const json_t *variant) {
    const char *shape = json_get_text(variant, "shape", NULL);
    if (shape) {
        printf("%s: ", shape);
    }
    const json_t *shapes = json_object_get(variant, "shapes");
    for (size_t i = 0; i < json_array_size(shapes); i++) {
        printf("%s%s", json_string_value(json_array_get(shapes, i)),
               i + 1 < json_array_size(shapes) ? ", " : ": ");
    }
}

static void print_variant(const json_t *variant) {
    const char *absent = json_get_text(variant, "absent", NULL);
    printf("  %-19s ", json_get_text(variant, "name", ""));
    print_shapes(variant);
    printf("%s%s%s%s\n", absent ? "not available: " : "",
           json_get_text(variant, absent ? "absent" : "description", ""),
           json_get_flag(variant, "peer") ? " [peer]" : "",
           json_get_flag(variant, "approximate") ? " [approximate]" : "");
    const json_t *options = json_object_get(variant, "options");
    for (size_t i = 0; i < json_array_size(options); i++) {
        print_option(json_array_get(options, i));
    }
}

static void print_table(const build_tree *tree) {
    for (const char *const *family = families; *family; family++) {
        printf("%s%s\n", family == families ? "" : "\n", *family);
        for (size_t i = 0; i < json_array_size(tree->variants); i++) {
            if (variant_fits(json_array_get(tree->variants, i), *family, NULL)) {
                print_variant(json_array_get(tree->variants, i));
            }
        }
    }
}

static void print_json(const build_tree *tree) {
    const char *separator = "";
    putchar('[');
    for (size_t i = 0; i < json_array_size(tree->variants); i++) {
        json_t *variant = json_array_get(tree->variants, i);
        if (!json_object_get(variant, "absent")) {
            json_object_update_missing_new(variant, json_pack("{sn sb}", "shape", "peer", false));
            char *line = json_line(variant);
            printf("%s\n%s", separator, line);
            free(line);
            separator = ",";
        }
    }
    puts("\n]");
}

bool command_list(int argc, char **argv, failure *error) {
    bool as_json = false;
    if (!flags_parse(argc, argv, (flag[]){{"--json", .on = &as_json}, {0}}, NULL, NULL, error)) {
        return false;
    }
    build_tree *tree = tree_open_own();
    bool built = tree_has_build(tree, NULL, error);
    if (built) {
        tree_find_variants(tree);
        (as_json ? print_json : print_table)(tree);
    }
    tree_free(tree);
    return built;
}
