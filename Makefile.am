include src/sources.am

AM_CPPFLAGS = -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64 \
	-I$(srcdir)/src -I$(srcdir)/include $(CRYPTO_CFLAGS) \
	-DSYSCONFDIR='"$(sysconfdir)"' -DCRYPTO_OBJECT_PATH='"$(objectdir)/crypto.so"'
AM_CFLAGS = -std=c11 -fPIC -fvisibility=hidden -ffunction-sections -fdata-sections \
	$(WARNING_CFLAGS) $(HARDENING_CFLAGS)
AM_LDFLAGS = -Wl,--gc-sections $(HARDENING_LDFLAGS)
ARFLAGS = cr

# Objects that live in other people's processes stay mapped once loaded, since their fork handlers
# and other threads may still lead into them.
shared_flags = $(AM_LDFLAGS) -shared -Wl,-z,defs -Wl,-z,nodelete -Wl,-Bsymbolic

noinst_LIBRARIES = libcore.a
libcore_a_SOURCES = $(core_sources)

shareddir = $(libdir)
objectdir = $(libdir)/stubborn
shared_PROGRAMS = libstubborn.so.1
object_PROGRAMS = crypto.so
bin_PROGRAMS = stubborn
include_HEADERS = include/stubborn.h
pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = stubborn.pc

crypto_so_SOURCES = src/crypto/openssl.c
crypto_so_LDFLAGS = $(shared_flags)
crypto_so_LDADD = $(CRYPTO_OBJECT_LIBS)

libstubborn_so_1_SOURCES = $(api_sources) src/crypto/loaded.c
libstubborn_so_1_LDFLAGS = $(shared_flags) -Wl,-soname,libstubborn.so.1
libstubborn_so_1_LDADD = libcore.a

stubborn_SOURCES = $(cli_sources) $(api_sources) src/crypto/loaded.c
stubborn_LDFLAGS = $(AM_LDFLAGS) -pie
stubborn_LDADD = libcore.a

if GLIBC
shared_PROGRAMS += libnss_stubborn.so.2

libnss_stubborn_so_2_SOURCES = $(nss_sources) src/libc/hostent.c src/crypto/loaded.c
libnss_stubborn_so_2_LDFLAGS = $(shared_flags) -Wl,-soname,libnss_stubborn.so.2
libnss_stubborn_so_2_LDADD = libcore.a

# Its symbols have no versions, so that they satisfy references of any version.
shared_PROGRAMS += libstubborn-preload.so
libstubborn_preload_so_SOURCES = $(libc_sources) $(glibc_sources) src/crypto/loaded.c
libstubborn_preload_so_LDFLAGS = $(shared_flags) -Wl,-soname,libstubborn-preload.so
libstubborn_preload_so_LDADD = libcore.a
endif

install-data-hook:
	ln -sf libstubborn.so.1 '$(DESTDIR)$(libdir)/libstubborn.so'

uninstall-hook:
	rm -f '$(DESTDIR)$(libdir)/libstubborn.so'

check_PROGRAMS =
TESTS = $(check_PROGRAMS)
if CRITERION
include tests/unit/tests.am
include tests/sim/tests.am
endif
