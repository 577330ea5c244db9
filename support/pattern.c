#include "support/pattern.h"

bool pattern_compile(regex_t *pattern, const char *text, failure *error) {
    int code = regcomp(pattern, text, REG_EXTENDED);
    if (code != 0) {
        char cause[128];
        regerror(code, pattern, cause, sizeof cause);
        return refuse(error, "'%s' is not a POSIX extended pattern: %s", text, cause);
    }
    if (pattern->re_nsub == 0) {
        regfree(pattern);
        return refuse(error, "'%s' needs parentheses round the number, as in 'took ([0-9.e+-]+)'",
                      text);
    }
    return true;
}
