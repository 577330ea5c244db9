#pragma once

#include "support/embedded.h"

// plots/*.gp, and the page's style and script.
extern const embedded_file report_templates[];
