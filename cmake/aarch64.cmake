# A toolchain file for 64-bit ARM: Debian's cross compiler, the libraries in DEMBENCH_SYSROOT, and
# qemu-user to run what is built. scripts/build-neon makes the sysroot.

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)

list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES DEMBENCH_SYSROOT)
if(NOT IS_DIRECTORY "${DEMBENCH_SYSROOT}")
  message(FATAL_ERROR "Set DEMBENCH_SYSROOT to a folder of arm64 libraries")
endif()
set(CMAKE_SYSROOT ${DEMBENCH_SYSROOT})
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -cpu cortex-a72 -L ${DEMBENCH_SYSROOT})

set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)

set(ENV{PKG_CONFIG_PATH} "")
set(ENV{PKG_CONFIG_SYSROOT_DIR} ${DEMBENCH_SYSROOT})
set(ENV{PKG_CONFIG_LIBDIR}
  ${DEMBENCH_SYSROOT}/usr/lib/aarch64-linux-gnu/pkgconfig:${DEMBENCH_SYSROOT}/usr/share/pkgconfig)
