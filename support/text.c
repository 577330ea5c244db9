#include "support/text.h"

#include <errno.h>
#include <iconv.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

// Reads to the end and not by size, so that a pipe works too.
static char *read_stream(FILE *file, const char *path, size_t most, size_t *size, failure *error) {
    struct stat status;
    bool too_large = fstat(fileno(file), &status) == 0 && (size_t)status.st_size > most;
    char *bytes = NULL;
    *size = 0;
    for (size_t room = 1 << 16; !too_large; room *= 2) {
        char *larger = realloc(bytes, room + 1);
        if (!larger) {
            free(bytes);
            fail(error, "%s: out of memory", path);
            return NULL;
        }
        bytes = larger;
        *size += fread(bytes + *size, 1, room + 1 - *size, file);
        if (ferror(file)) {
            refuse(error, "%s: cannot be read: %s", path, strerror(errno));
            free(bytes);
            return NULL;
        }
        if (*size <= room) {
            bytes[*size] = '\0';
            return bytes;
        }
        too_large = *size > most;
    }
    free(bytes);
    refuse(error, "%s: is larger than the limit of %zu MiB", path, most >> 20);
    return NULL;
}

// By the byte-order mark, or else by the zeros of a first character that is ASCII.
static const char *wide_encoding(const char *bytes, size_t size) {
    if (size >= 4 && memcmp(bytes, "\xFF\xFE\0\0", 4) == 0) {
        return "UTF-32LE";
    }
    if (size >= 4 && memcmp(bytes, "\0\0\xFE\xFF", 4) == 0) {
        return "UTF-32BE";
    }
    if (size >= 2 && (memcmp(bytes, "\xFF\xFE", 2) == 0 || (bytes[0] && !bytes[1]))) {
        return "UTF-16LE";
    }
    if (size >= 2 && (memcmp(bytes, "\xFE\xFF", 2) == 0 || (!bytes[0] && bytes[1]))) {
        return "UTF-16BE";
    }
    return NULL;
}

size_t text_mark_length(const char *bytes, size_t size) {
    return size >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
}

bool text_check_narrow(const char *path, const char *bytes, size_t size, failure *error) {
    bool wide =
        (size >= 2 && (memcmp(bytes, "\xFF\xFE", 2) == 0 || memcmp(bytes, "\xFE\xFF", 2) == 0)) ||
        (size >= 4 && memcmp(bytes, "\0\0\xFE\xFF", 4) == 0);
    return !wide || refuse(error, "%s: is saved as UTF-16 or UTF-32; save it as UTF-8", path);
}

// NULL unless the bytes are text in that encoding.
static char *convert(char *bytes, size_t size, const char *encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((long)converter == -1) {
        return NULL;
    }
    size_t room = 3 * size;
    char *text = malloc(room + 1);
    char *end = text;
    bool converted = text && iconv(converter, &bytes, &size, &end, &room) != (size_t)-1;
    iconv_close(converter);
    if (!converted || memchr(text, '\0', (size_t)(end - text))) {
        free(text);
        return NULL;
    }
    *end = '\0';
    if (text_mark_length(text, (size_t)(end - text)) > 0) {
        memmove(text, text + 3, (size_t)(end - text) - 2);
    }
    return text;
}

char *bytes_read(const char *path, size_t most, size_t *size, failure *error) {
    FILE *file = fopen(path, "rbe");
    if (!file) {
        refuse(error, "%s: cannot be read: %s", path, strerror(errno));
        return NULL;
    }
    char *bytes = read_stream(file, path, most, size, error);
    fclose(file);
    return bytes;
}

char *text_decode(char *bytes, size_t size) {
    const char *wide = wide_encoding(bytes, size);
    char *text = convert(bytes, size, wide ? wide : "UTF-8");
    if (text || wide) {
        return text;
    }
    // Other code pages use the five bytes that this one lacks.
    for (char *at = bytes; (at = strpbrk(at, "\x81\x8D\x8F\x90\x9D"));) {
        *at = '?';
    }
    return convert(bytes, size, "WINDOWS-1252");
}

char *text_read(const char *path, failure *error) {
    size_t size = 0;
    char *bytes = bytes_read(path, TEXT_MOST_BYTES, &size, error);
    if (!bytes) {
        return NULL;
    }
    char *text = text_decode(bytes, size);
    if (!text) {
        bool archive = strncmp(bytes, "PK\3\4", 4) == 0 || strncmp(bytes, "\x1F\x8B", 2) == 0;
        refuse(error, "%s: is not text in UTF-8, UTF-16 or a Windows code page%s", path,
               archive ? ", but compressed: unpack it, or save a workbook as CSV" : "");
    }
    free(bytes);
    return text;
}

bool text_to_number(const char *text, double *value) {
    // strtod alone would also take hexadecimal, "nan" and "infinity".
    if (text[strspn(text, "0123456789+-.eE \t")] != '\0') {
        return false;
    }
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain) {
        return false;
    }
    char *end = NULL;
    double number = strtod_l(text, &end, plain);
    freelocale(plain);
    if (end == text || end[strspn(end, " \t")] != '\0' || !isfinite(number)) {
        return false;
    }
    *value = number;
    return true;
}
