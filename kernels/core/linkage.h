// A header that declares functions or data of the library puts them between these, so that a
// variant in C++ finds them under their C names.
#pragma once

#ifdef __cplusplus
#define BEGIN_C_LINKAGE extern "C" {
#define END_C_LINKAGE }
#else
#define BEGIN_C_LINKAGE
#define END_C_LINKAGE
#endif
