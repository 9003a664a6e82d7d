"""Slow, plain versions of the models in docs/background/methods.md, to check the kernels by.

They share no code with `solver`. The SimPy model is not exported here because SimPy is only a
development dependency: import it from `experiments.reference.simpy_chain`.
"""

from experiments.reference.chain import PlainChain, Retailers, Service
from experiments.reference.paper import plain_paper
from experiments.reference.refined import plain_refined

__all__ = ["PlainChain", "Retailers", "Service", "plain_paper", "plain_refined"]
