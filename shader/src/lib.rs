//! SPIR-V to IR, the passes and the interpreter.
