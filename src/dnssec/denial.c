#include "dnssec/denial.h"

static bool is_delegation(struct bytes types)
{
	return bitmap_has(types, TYPE_NS) && !bitmap_has(types, TYPE_SOA);
}

/* RFC 6840 4.1 */
bool denial_types_end_zone(struct bytes types)
{
	return is_delegation(types) || bitmap_has(types, TYPE_DNAME);
}

static bool lists_any_data(struct bytes types)
{
	static const uint8_t only_nsec[] = { 0, 6, 0, 0, 0, 0, 0, 0x03 };

	return types.size && !bytes_equal(types, bytes_of(only_nsec, sizeof only_nsec));
}

struct denial denial_from_types(struct bytes types, struct name name, uint16_t type)
{
	if (bitmap_has(types, TYPE_NXNAME))
		return denial_proved(DENIAL_NO_NAME_COMPACT);
	/* The parent's side of a cut speaks only of DS. */
	if (type != TYPE_DS && is_delegation(types))
		return bitmap_has(types, TYPE_DS)
			       ? denial_failed(REASON_PROOF_MISMATCH)
			       : (struct denial){ DENIAL_UNSIGNED, REASON_UNSIGNED_DELEGATION };
	/* RFC 6840 4.3: an alias would have answered for every type. */
	if (bitmap_has(types, type) || bitmap_has(types, TYPE_CNAME) ||
	    (type == TYPE_ANY && lists_any_data(types)))
		return denial_failed(REASON_PROOF_MISMATCH);
	if (type != TYPE_DS)
		return denial_proved(DENIAL_NO_TYPE);
	/* RFC 6840 4.4: the child's side says nothing of DS. The root has no other side. */
	if (bitmap_has(types, TYPE_SOA) && name.labels)
		return denial_failed(REASON_PROOF_MISMATCH);
	return denial_proved(is_delegation(types) ? DENIAL_NO_DS : DENIAL_NO_TYPE);
}
