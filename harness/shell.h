// Commands as text that a POSIX shell reads back as the same words.
#pragma once

// Both return a new string. The words end with NULL.
char *shell_word(const char *word);
char *shell_command(const char *const *words);
