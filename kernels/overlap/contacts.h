// The contacts that an overlap variant hands on.
#pragma once

#include "kernels/contact/stream.h"
