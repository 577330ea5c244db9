#pragma once

// Raises this process's soft limit on open files to the hard one. Each event on each thread takes
// a file, and the usual soft limit of 1,024 is too few for a large node.
void open_files_raise_limit(void);
