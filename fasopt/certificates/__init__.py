"""Proofs of lower bounds that anyone can check. ``checker.py`` stands alone."""

from fasopt.certificates.certificate import Certificate
from fasopt.certificates.certificate_check import CertificateCheck, check_certificate
from fasopt.certificates.making import certify, check_covered

__all__ = ["Certificate", "CertificateCheck", "certify", "check_certificate", "check_covered"]
