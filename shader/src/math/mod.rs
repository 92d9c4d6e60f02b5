//! Mathematical functions, written as IR.
