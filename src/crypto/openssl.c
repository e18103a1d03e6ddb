/*
 * The OpenSSL back end.
 *
 * It calls the algorithms directly, not through providers. Those would bring in the host's
 * configuration and policy, which can turn a good signature into an error, and would cost a
 * short-lived process more time to set up than its whole lookup takes.
 */
#define OPENSSL_SUPPRESS_DEPRECATED

#include <errno.h>
#include <openssl/crypto.h>
#include <openssl/ec.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/obj_mac.h>
#include <openssl/rsa.h>
#include <openssl/sha.h>
#include <stdatomic.h>

#include "crypto/backend.h"

/* Exit handlers, and other threads during exit, may still make lookups. */
static bool start(void)
{
#ifdef PRIVATE_LIBCRYPTO
	/* The last two would bind the host of a shared copy. */
	return OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT | OPENSSL_INIT_NO_LOAD_CONFIG |
					   OPENSSL_INIT_NO_LOAD_CRYPTO_STRINGS,
				   NULL);
#else
	return OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, NULL);
#endif
}

#define HASH_BOTH(context, init, family)                                                           \
	(init(context) && family##_Update(context, first.data, first.size) &&                      \
	 family##_Update(context, second.data, second.size) && family##_Final(out, context))

static size_t hash(enum hash kind, struct bytes first, struct bytes second, uint8_t *out)
{
	union {
		SHA_CTX sha1;
		SHA256_CTX sha256;
		SHA512_CTX sha512;
	} state;

	switch (kind) {
	case HASH_SHA1:
		return HASH_BOTH(&state.sha1, SHA1_Init, SHA1) ? SHA_DIGEST_LENGTH : 0;
	case HASH_SHA256:
		return HASH_BOTH(&state.sha256, SHA256_Init, SHA256) ? SHA256_DIGEST_LENGTH : 0;
	case HASH_SHA384:
		return HASH_BOTH(&state.sha512, SHA384_Init, SHA384) ? SHA384_DIGEST_LENGTH : 0;
	default:
		return HASH_BOTH(&state.sha512, SHA512_Init, SHA512) ? SHA512_DIGEST_LENGTH : 0;
	}
}

static BIGNUM *number_from(const uint8_t *data, size_t size)
{
	return BN_bin2bn(data, (int)size, NULL);
}

/* OpenSSL reports a bad signature and a failed allocation alike. `verify` has cleared errno. */
static enum crypto_result outcome(bool good)
{
	if (good)
		return CRYPTO_GOOD;
	return errno == ENOMEM ? CRYPTO_FAILED : CRYPTO_BAD;
}

/*
 * Parsing a key costs a tenth to a third of a check, and a zone signs everything with one key. A
 * thread takes a key out of its slot to use it, so there is no lock to inherit across fork.
 */
enum { KEY_SLOTS = 16 };

struct parsed_key {
	RSA *rsa;
	EC_KEY *ec;
	enum scheme scheme;
	size_t material_size, exponent_size;
	uint8_t bytes[];
};

static _Atomic(struct parsed_key *) key_slots[KEY_SLOTS];

static void parsed_key_free(struct parsed_key *parsed)
{
	if (!parsed)
		return;
	RSA_free(parsed->rsa);
	EC_KEY_free(parsed->ec);
	OPENSSL_free(parsed);
}

static _Atomic(struct parsed_key *) *slot_of(const struct public_key *key)
{
	return &key_slots[key->material.data[key->material.size / 2] % KEY_SLOTS];
}

/* The key from its slot, or one that is still to be parsed. NULL without memory. */
static struct parsed_key *take_key(const struct public_key *key)
{
	struct parsed_key *parsed = atomic_exchange(slot_of(key), NULL);

	if (parsed && parsed->scheme == key->scheme &&
	    bytes_equal(bytes_of(parsed->bytes, parsed->material_size), key->material) &&
	    bytes_equal(bytes_of(parsed->bytes + parsed->material_size, parsed->exponent_size),
			key->exponent))
		return parsed;
	parsed_key_free(parsed);
	parsed = OPENSSL_malloc(sizeof *parsed + key->material.size + key->exponent.size);
	if (!parsed)
		return NULL;
	*parsed = (struct parsed_key){ NULL, NULL, key->scheme, key->material.size,
				       key->exponent.size };
	memcpy(parsed->bytes, key->material.data, key->material.size);
	if (key->exponent.size)
		memcpy(parsed->bytes + key->material.size, key->exponent.data, key->exponent.size);
	return parsed;
}

static RSA *parse_rsa(const struct public_key *key)
{
	BIGNUM *modulus = number_from(key->material.data, key->material.size);
	BIGNUM *exponent = number_from(key->exponent.data, key->exponent.size);
	RSA *rsa = RSA_new();

	if (rsa && modulus && exponent && RSA_set0_key(rsa, modulus, exponent, NULL))
		return rsa;
	BN_free(modulus);
	BN_free(exponent);
	RSA_free(rsa);
	return NULL;
}

static enum crypto_result verify_rsa(const struct public_key *key, struct parsed_key *parsed,
				     struct bytes digest, struct bytes signature)
{
	static const int nids[HASHES] = { NID_sha1, NID_sha256, NID_sha384, NID_sha512 };

	if (!parsed->rsa && !(parsed->rsa = parse_rsa(key)))
		return CRYPTO_FAILED;
	return outcome(RSA_verify(nids[key->hash], digest.data, (unsigned)digest.size,
				  signature.data, (unsigned)signature.size, parsed->rsa) == 1);
}

/* Building a curve costs a good part of a verification, so each is built once. */
static const EC_GROUP *curve_of(enum scheme scheme)
{
	static _Atomic(EC_GROUP *) curves[2];
	_Atomic(EC_GROUP *) *slot = &curves[scheme == SCHEME_P384];
	EC_GROUP *known = atomic_load(slot), *made;

	if (known)
		return known;
	made = EC_GROUP_new_by_curve_name(scheme == SCHEME_P384 ? NID_secp384r1
								: NID_X9_62_prime256v1);
	if (atomic_compare_exchange_strong(slot, &known, made))
		return made;
	EC_GROUP_free(made);
	return known;
}

static EC_KEY *parse_point(const struct public_key *key)
{
	uint8_t point[1 + 2 * SHA384_DIGEST_LENGTH] = { POINT_CONVERSION_UNCOMPRESSED };
	const EC_GROUP *curve = curve_of(key->scheme);
	EC_KEY *ec = EC_KEY_new();

	memcpy(point + 1, key->material.data, key->material.size);
	if (curve && ec && EC_KEY_set_group(ec, curve) &&
	    EC_KEY_oct2key(ec, point, 1 + key->material.size, NULL))
		return ec;
	EC_KEY_free(ec);
	return NULL;
}

static enum crypto_result verify_ecdsa(const struct public_key *key, struct parsed_key *parsed,
				       struct bytes digest, struct bytes signature)
{
	const size_t half = signature.size / 2;
	enum crypto_result result = CRYPTO_FAILED;
	ECDSA_SIG *pair;
	BIGNUM *r, *s;

	if (!parsed->ec && !(parsed->ec = parse_point(key)))
		return outcome(false);
	r = number_from(signature.data, half);
	s = number_from(signature.data + half, half);
	pair = ECDSA_SIG_new();
	if (r && s && pair && ECDSA_SIG_set0(pair, r, s)) {
		r = s = NULL;
		result = outcome(ECDSA_do_verify(digest.data, (int)digest.size, pair, parsed->ec) ==
				 1);
	}
	BN_free(r);
	BN_free(s);
	ECDSA_SIG_free(pair);
	return result;
}

/* EdDSA has no direct interface. A context of our own keeps the host's providers out. */
static OSSL_LIB_CTX *private_context(void)
{
	static _Atomic(OSSL_LIB_CTX *) slot;
	OSSL_LIB_CTX *known = atomic_load(&slot), *made;

	if (known)
		return known;
	made = OSSL_LIB_CTX_new();
	if (atomic_compare_exchange_strong(&slot, &known, made))
		return made;
	OSSL_LIB_CTX_free(made);
	return known;
}

static enum crypto_result verify_eddsa(const struct public_key *key, struct bytes data,
				       struct bytes signature)
{
	OSSL_LIB_CTX *library = private_context();
	EVP_MD_CTX *context = library ? EVP_MD_CTX_new() : NULL;
	enum crypto_result result = CRYPTO_FAILED;
	EVP_PKEY *pkey;

	if (!context)
		return CRYPTO_FAILED;
	pkey = EVP_PKEY_new_raw_public_key_ex(library,
					      key->scheme == SCHEME_ED448 ? "ED448" : "ED25519",
					      NULL, key->material.data, key->material.size);
	if (pkey && EVP_DigestVerifyInit_ex(context, NULL, NULL, library, NULL, pkey, NULL) == 1)
		result = outcome(EVP_DigestVerify(context, signature.data, signature.size,
						  data.data, data.size) == 1);
	EVP_MD_CTX_free(context);
	EVP_PKEY_free(pkey);
	return result;
}

static enum crypto_result verify_by_scheme(const struct public_key *key, struct bytes data,
					   struct bytes signature)
{
	uint8_t buffer[HASH_SIZE_MAX];
	struct parsed_key *parsed;
	enum crypto_result result;
	struct bytes digest;

	if (key->scheme == SCHEME_ED25519 || key->scheme == SCHEME_ED448)
		return verify_eddsa(key, data, signature);
	digest = bytes_of(buffer, hash(key->hash, data, bytes_of("", 0), buffer));
	if (!digest.size || !(parsed = take_key(key)))
		return CRYPTO_FAILED;
	result = (key->scheme == SCHEME_RSA ? verify_rsa : verify_ecdsa)(key, parsed, digest,
									 signature);
	parsed_key_free(atomic_exchange(slot_of(key), parsed));
	return result;
}

static enum crypto_result verify(const struct public_key *key, struct bytes data,
				 struct bytes signature)
{
	enum crypto_result result;

	errno = 0;
#ifdef PRIVATE_LIBCRYPTO
	result = verify_by_scheme(key, data, signature);
	/* The thread's exit would free its state under a lock, perhaps during fork. */
	OPENSSL_thread_stop();
#else
	/* The error queue is the host's. */
	ERR_set_mark();
	result = verify_by_scheme(key, data, signature);
	ERR_pop_to_mark();
#endif
	return result;
}

static bool siphash(const uint8_t *key, struct bytes data, uint8_t *out)
{
	size_t size = SIPHASH_SIZE;
	const OSSL_PARAM parameters[] = { OSSL_PARAM_size_t("size", &size), OSSL_PARAM_END };
	OSSL_LIB_CTX *library = private_context();

	return library &&
	       EVP_Q_mac(library, "SIPHASH", NULL, NULL, parameters, key, SIPHASH_KEY_SIZE,
			 data.data, data.size, out, SIPHASH_SIZE, NULL);
}

EXPORT const struct crypto_backend stubborn_crypto_backend = { CRYPTO_INTERFACE, start, verify,
							       hash, siphash };
