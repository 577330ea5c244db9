// Text files compiled into a program by dembench_embed (cmake/embed.cmake). Declare a table as
// `extern const embedded_file NAME[];`. It ends with a NULL name.
#pragma once

#include <string.h>

typedef struct {
    const char *name; // of the file, without its folder and its last extension
    const char *text;
} embedded_file;

// The text of the file with this name, or NULL.
static inline const char *embedded_text(const embedded_file *files, const char *name) {
    while (files->name && strcmp(files->name, name) != 0) {
        files++;
    }
    return files->text;
}
