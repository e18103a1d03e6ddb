AC_PREREQ([2.69])
AC_INIT([Stubborn], [0.1.0], [], [stubborn])
AC_CONFIG_SRCDIR([include/stubborn.h])
AC_CONFIG_AUX_DIR([build-aux])
AM_INIT_AUTOMAKE([foreign subdir-objects -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
AC_PROG_LN_S
AC_CHECK_TOOL([OBJCOPY], [objcopy])
PKG_PROG_PKG_CONFIG


dnl STUBBORN_TRY_FLAGS(VARIABLE, FLAGS): appends each flag that the toolchain accepts.
AC_DEFUN([STUBBORN_TRY_FLAGS], [
  for flag in $2; do
    saved_CFLAGS=$CFLAGS
    CFLAGS="$CFLAGS -Werror $flag"
    AC_LINK_IFELSE([AC_LANG_PROGRAM([#include <string.h>])], [$1="$$1 $flag"])
    CFLAGS=$saved_CFLAGS
  done
])

AC_MSG_CHECKING([for warning and hardening flags])
STUBBORN_TRY_FLAGS([WARNING_CFLAGS], [-Wall -Wextra -Wshadow -Wconversion -Wformat=2 -Wvla \
  -Wstrict-prototypes -Wmissing-prototypes -Wundef -Wwrite-strings])
STUBBORN_TRY_FLAGS([HARDENING_CFLAGS], [-fstack-protector-strong -fstack-clash-protection \
  -fcf-protection -mbranch-protection=standard])
STUBBORN_TRY_FLAGS([HARDENING_LDFLAGS], [-Wl,-z,relro -Wl,-z,now -Wl,-z,noexecstack])
AC_COMPILE_IFELSE([AC_LANG_SOURCE([[
#if !defined(__OPTIMIZE__) || defined(_FORTIFY_SOURCE) || defined(__SANITIZE_ADDRESS__)
#error fortification is pointless, or chosen already
#endif
int unused;]])], [HARDENING_CFLAGS="$HARDENING_CFLAGS -D_FORTIFY_SOURCE=2"])
AC_MSG_RESULT([done])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AS_IF([test "$enable_werror" = yes], [WARNING_CFLAGS="$WARNING_CFLAGS -Werror"])
AC_SUBST([WARNING_CFLAGS])
AC_SUBST([HARDENING_CFLAGS])
AC_SUBST([HARDENING_LDFLAGS])

AC_SEARCH_LIBS([dlopen], [dl])
AC_SEARCH_LIBS([pthread_atfork], [pthread])
AC_CHECK_DECL([__GLIBC__], [glibc=yes], [glibc=no], [#include <features.h>])
AM_CONDITIONAL([GLIBC], [test "$glibc" = yes])

AC_ARG_WITH([shared-libcrypto], [AS_HELP_STRING([--with-shared-libcrypto],
  [use the system's libcrypto.so instead of a private copy of libcrypto.a])])
PKG_CHECK_MODULES([CRYPTO], [libcrypto >= 3.0])
AS_IF([test "$with_shared_libcrypto" = yes], [
  CRYPTO_OBJECT_LIBS=$CRYPTO_LIBS
], [
  CRYPTO_OBJECT_LIBS="-Wl,--exclude-libs,ALL -Wl,-Bstatic $CRYPTO_LIBS -Wl,-Bdynamic"
  AC_DEFINE([PRIVATE_LIBCRYPTO], [1], [Whether no other code shares our libcrypto.])
  AC_MSG_CHECKING([for libcrypto.a])
  saved_LIBS=$LIBS
  LIBS="$CRYPTO_OBJECT_LIBS $LIBS"
  AC_LINK_IFELSE([AC_LANG_CALL([], [BN_new])], [AC_MSG_RESULT([yes])],
    [AC_MSG_ERROR([libcrypto.a is missing: install it, or pass --with-shared-libcrypto])])
  LIBS=$saved_LIBS
])
AC_SUBST([CRYPTO_OBJECT_LIBS])

PKG_CHECK_MODULES([CRITERION], [criterion], [criterion=yes], [criterion=no])
AM_CONDITIONAL([CRITERION], [test "$criterion" = yes])

AC_CONFIG_FILES([Makefile stubborn.pc])
AC_OUTPUT
