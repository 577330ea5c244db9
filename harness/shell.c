#include "harness/shell.h"

#include "support/files.h"
#include "support/string_list.h"

#include <stdlib.h>
#include <string.h>

char *shell_word(const char *word) {
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                "0123456789-_./=:,+@%";
    if (*word && !word[strspn(word, plain)]) {
        return formatted("%s", word);
    }
    char *quoted = allocated(malloc(4 * strlen(word) + 3));
    char *end = stpcpy(quoted, "'");
    for (; *word; word++) {
        end = *word == '\'' ? stpcpy(end, "'\\''") : mempcpy(end, word, 1);
    }
    stpcpy(end, "'");
    return quoted;
}

char *shell_command(const char *const *words) {
    string_list quoted = {0};
    for (; *words; words++) {
        char *word = shell_word(*words);
        string_list_add(&quoted, "%s", word);
        free(word);
    }
    char *command = strings_joined(string_list_view(&quoted), " ");
    string_list_free(&quoted);
    return command;
}
