/* For LD_PRELOAD: lists first an object linked near the top of memory, as gVisor's vDSO is. */
#include <dlfcn.h>
#include <link.h>
#include <stddef.h>

#define LINKED_AT ((ElfW(Addr)) - 0x900000)

typedef int visitor(struct dl_phdr_info *object, size_t size, void *context);

static const struct image {
	ElfW(Dyn) dynamic[3];
	char strings[8];
} image = { { { DT_STRTAB, { LINKED_AT + offsetof(struct image, strings) } },
	      { DT_STRSZ, { sizeof image.strings } } },
	    "" };

int dl_iterate_phdr(visitor *visit, void *context)
{
	static const ElfW(Phdr) parts[] = {
		{ .p_type = PT_LOAD, .p_vaddr = LINKED_AT, .p_memsz = sizeof image },
		{ .p_type = PT_DYNAMIC, .p_vaddr = LINKED_AT },
	};
	struct dl_phdr_info object = { .dlpi_addr = (ElfW(Addr)) & image - LINKED_AT,
				       .dlpi_name = "linux-vdso.so.1",
				       .dlpi_phdr = parts,
				       .dlpi_phnum = 2 };
	const int result = visit(&object, sizeof object, context);
	int (*real)(visitor *, void *);

	*(void **)&real = dlsym(RTLD_NEXT, "dl_iterate_phdr");
	return result ? result : real(visit, context);
}
