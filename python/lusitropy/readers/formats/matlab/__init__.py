"""MATLAB files: the exports of LabChart and Spike2, or else plain vectors."""

from .exports import read_matlab

__all__ = ["read_matlab"]
