#pragma once

#include "harness/report/document.h"

// report.html, with the drawn plots of `folder` and the pictures of the scenes inside it.
void page_write(FILE *out, const report_document *from, const char *folder);
