"""The routes that read what compliance has laid down, its proposals, and the register of breaches."""
