"""X.509 certificates for TLS servers, sound and faulty."""

import datetime
import hashlib
import ipaddress
from collections.abc import Sequence
from dataclasses import dataclass

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa

from .keys import CURRENT

_PEM = serialization.Encoding.PEM


@dataclass(frozen=True)
class Identity:
    key: ec.EllipticCurvePrivateKey | rsa.RSAPrivateKey
    certificate: x509.Certificate
    issuer: "Identity | None"

    @property
    def pem(self) -> str:
        return self.certificate.public_bytes(_PEM).decode()

    @property
    def key_pem(self) -> str:
        form = serialization.PrivateFormat.PKCS8
        return self.key.private_bytes(_PEM, form, serialization.NoEncryption()).decode()

    @property
    def chain_pem(self) -> str:
        """What a server shows: all but the root."""
        return self.pem + (self.issuer.chain_pem if self.issuer and self.issuer.issuer else "")

    @property
    def hashed_name(self) -> str:
        """Its file in a directory of roots. Right for a short subject in lower case."""
        digest = hashlib.sha1(self.certificate.subject.public_bytes()[2:]).digest()
        return f"{int.from_bytes(digest[:4], 'little'):08x}.0"


def _alternative_name(name: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ipaddress.ip_address(name))
    except ValueError:
        return x509.DNSName(name)


def issue(
    issuer: Identity | None,
    *names: str,
    subject: str = "server",
    validity: tuple[int, int] = CURRENT,
    is_authority: bool = False,
    purposes: Sequence[x509.ObjectIdentifier] = (),
    rsa_bits: int = 0,
) -> Identity:
    """Self-signed if there is no issuer. `names` are the subject's alternative names."""
    key = (
        rsa.generate_private_key(65537, rsa_bits)
        if rsa_bits
        else ec.generate_private_key(ec.SECP256R1())
    )
    own_name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, subject)])
    now = datetime.datetime.now(datetime.timezone.utc)
    start, end = (now + datetime.timedelta(seconds=offset) for offset in validity)
    draft = (
        x509.CertificateBuilder()
        .subject_name(own_name)
        .issuer_name(issuer.certificate.subject if issuer else own_name)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(start)
        .not_valid_after(end)
        .add_extension(x509.BasicConstraints(is_authority, None), critical=True)
    )
    if names:
        listed = x509.SubjectAlternativeName(map(_alternative_name, names))
        draft = draft.add_extension(listed, critical=False)
    if purposes:
        draft = draft.add_extension(x509.ExtendedKeyUsage(purposes), critical=False)
    return Identity(key, draft.sign(issuer.key if issuer else key, hashes.SHA256()), issuer)


def authority(
    subject: str, issuer: Identity | None = None, validity: tuple[int, int] = CURRENT
) -> Identity:
    return issue(issuer, subject=subject, validity=validity, is_authority=True)
