#include "os/library.h"

#include <dlfcn.h>
#include <link.h>
#include <stdint.h>
#include <string.h>

#include "os/lock.h"

void *library_open(const char *file)
{
	void *library;

	/* A child forked in the middle would find the object half loaded, and use it. */
	lock_defer_fork();
	library = dlopen(file, RTLD_LAZY | RTLD_LOCAL);
	lock_allow_fork();
	if (!library)
		dlerror();
	return library;
}

void *library_symbol(void *library, const char *name)
{
	void *symbol = library ? dlsym(library, name) : NULL;

	if (library && !symbol)
		dlerror();
	return symbol;
}

/* The loader has relocated these addresses, except on a few architectures and in the vDSO. */
static const void *address_in(const struct dl_phdr_info *object, ElfW(Addr) address)
{
	/* NOLINTNEXTLINE(performance-no-int-to-ptr): ELF has only numbers. */
	return (const void *)(address < object->dlpi_addr ? object->dlpi_addr + address : address);
}

static int mentions(struct dl_phdr_info *object, size_t size, void *name)
{
	const ElfW(Dyn) *entry = NULL;
	const char *strings = NULL;

	if (strstr(object->dlpi_name, "/libc.so"))
		return 0;
	for (size_t i = 0; i < object->dlpi_phnum; i++)
		if (object->dlpi_phdr[i].p_type == PT_DYNAMIC)
			/* NOLINTNEXTLINE(performance-no-int-to-ptr) */
			entry = (const void *)(object->dlpi_addr + object->dlpi_phdr[i].p_vaddr);
	for (size = 0; entry && entry->d_tag != DT_NULL; entry++) {
		if (entry->d_tag == DT_STRTAB)
			strings = address_in(object, entry->d_un.d_ptr);
		else if (entry->d_tag == DT_STRSZ)
			size = entry->d_un.d_val;
	}
	return strings && memmem(strings, size, name, strlen(name) + 1);
}

bool library_any_imports(const char *name)
{
	bool found;

	/* The walk holds a lock of the loader's, which fork does not reset. */
	lock_defer_fork();
	found = dl_iterate_phdr(mentions, (void *)name);
	lock_allow_fork();
	return found;
}
