//! The typed handles, and what they have in common.

use std::fmt;
use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Not};

use super::Builder;
use crate::ir::{Binary, Op, Type, Value};

/// A handle to a value of the routine.
pub trait Typed<'b>: Copy + Operand<'b, Self> {
    #[doc(hidden)]
    const TYPE: Type;
    #[doc(hidden)]
    fn wrap(builder: &'b Builder, value: Value) -> Self;
    /// The value in the IR. Equal ones are certain to hold the same bits.
    fn id(self) -> Value;
}

/// A `T`, or a Rust literal that stands for one.
pub trait Operand<'b, T>: Copy {
    fn into_value(self, builder: &'b Builder) -> T;
}

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident: $ty:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name<'b> {
            pub(super) builder: &'b Builder,
            pub(super) value: Value,
        }

        impl<'b> $name<'b> {
            pub fn builder(self) -> &'b Builder {
                self.builder
            }
        }

        impl<'b> Typed<'b> for $name<'b> {
            const TYPE: Type = Type::$ty;

            fn wrap(builder: &'b Builder, value: Value) -> Self {
                Self { builder, value }
            }

            fn id(self) -> Value {
                self.value
            }
        }

        impl<'b> Operand<'b, $name<'b>> for $name<'b> {
            fn into_value(self, _: &'b Builder) -> Self {
                self
            }
        }

        impl fmt::Debug for $name<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}(%{})", stringify!($name), self.value.index())
            }
        }
    )*};
}

handles! {
    /// A float in each lane.
    F32: Word;
    /// An unsigned integer in each lane, or just 32 bits.
    U32: Word;
    /// A signed integer in each lane.
    I32: Word;
    /// A truth value in each lane.
    Bool: Bool;
    /// One address for all lanes.
    Ptr: Pointer;
}

macro_rules! literals {
    ($($name:ident: $literal:ident from $decode:expr;)*) => {$(
        impl<'b> Operand<'b, $name<'b>> for $literal {
            fn into_value(self, builder: &'b Builder) -> $name<'b> {
                builder.$literal(self)
            }
        }

        impl $name<'_> {
            /// Its value, if that is already known and the same in all lanes.
            pub fn constant(self) -> Option<$literal> {
                self.builder.with(|e| e.function.constant(self.value)).map($decode)
            }
        }
    )*};
}

literals! {
    F32: f32 from f32::from_bits;
    U32: u32 from std::convert::identity;
    I32: i32 from u32::cast_signed;
    Bool: bool from |bits| bits != 0;
}

/// Implements an operator and its assigning form.
macro_rules! operator {
    ($name:ident, $trait:ident::$method:ident, $assign_trait:ident::$assign:ident, $op:ident) => {
        operator!($name, $trait::$method, $assign_trait::$assign, |a, b| {
            a.builder.emit(Op::Binary(Binary::$op), &[a.value, b.value])
        });
    };
    ($name:ident, $trait:ident::$method:ident, $assign_trait:ident::$assign:ident, |$a:ident, $b:ident| $body:expr) => {
        impl<'b, R: Operand<'b, $name<'b>>> $trait<R> for $name<'b> {
            type Output = Self;

            fn $method(self, right: R) -> Self {
                let ($a, $b) = (self, right.into_value(self.builder));
                $body
            }
        }

        impl<'b, R: Operand<'b, $name<'b>>> $assign_trait<R> for $name<'b> {
            fn $assign(&mut self, right: R) {
                *self = $trait::$method(*self, right);
            }
        }
    };
}

/// Implements methods that are one binary operation each.
macro_rules! binary_methods {
    ($name:ident { $($(#[$doc:meta])* $method:ident: $op:ident,)* }) => {
        impl<'b> $name<'b> {$(
            $(#[$doc])*
            pub fn $method(self, right: impl Operand<'b, Self>) -> Self {
                self.builder.emit(Op::Binary(Binary::$op), &[self.value, right.into_value(self.builder).value])
            }
        )*}
    };
}

/// Implements the six comparisons, and `clamp`.
macro_rules! ordering {
    ($name:ident, $eq:ident, $ne:ident, $lt:ident, $le:ident) => {
        impl<'b> $name<'b> {
            fn compare(self, comparison: Comparison, right: impl Operand<'b, Self>) -> Bool<'b> {
                self.builder
                    .emit(Op::Compare(comparison), &[self.value, right.into_value(self.builder).value])
            }

            pub fn eq(self, right: impl Operand<'b, Self>) -> Bool<'b> {
                self.compare(Comparison::$eq, right)
            }

            pub fn ne(self, right: impl Operand<'b, Self>) -> Bool<'b> {
                self.compare(Comparison::$ne, right)
            }

            pub fn lt(self, right: impl Operand<'b, Self>) -> Bool<'b> {
                self.compare(Comparison::$lt, right)
            }

            pub fn le(self, right: impl Operand<'b, Self>) -> Bool<'b> {
                self.compare(Comparison::$le, right)
            }

            pub fn gt(self, right: impl Operand<'b, Self>) -> Bool<'b> {
                right.into_value(self.builder).lt(self)
            }

            pub fn ge(self, right: impl Operand<'b, Self>) -> Bool<'b> {
                right.into_value(self.builder).le(self)
            }

            /// `self.max(low).min(high)`, so a NaN gives `low`.
            pub fn clamp(self, low: impl Operand<'b, Self>, high: impl Operand<'b, Self>) -> Self {
                self.max(low).min(high)
            }
        }
    };
}

pub(super) use {binary_methods, operator, ordering};

macro_rules! bitwise {
    ($($name:ident),*) => {$(
        operator!($name, BitAnd::bitand, BitAndAssign::bitand_assign, And);
        operator!($name, BitOr::bitor, BitOrAssign::bitor_assign, Or);
        operator!($name, BitXor::bitxor, BitXorAssign::bitxor_assign, Xor);

        impl Not for $name<'_> {
            type Output = Self;

            fn not(self) -> Self {
                self.builder.make(|e| e.not(self.value))
            }
        }
    )*};
}

bitwise!(U32, I32, Bool);

impl<'b> Bool<'b> {
    /// A choice between pointers needs a uniform condition.
    pub fn select<T: Typed<'b>>(self, if_true: impl Operand<'b, T>, if_false: impl Operand<'b, T>) -> T {
        let (if_true, if_false) = (if_true.into_value(self.builder), if_false.into_value(self.builder));
        let condition = if T::TYPE == Type::Pointer { self.any() } else { self };
        self.builder.emit(Op::Select, &[condition.value, if_true.id(), if_false.id()])
    }

    pub fn eq(self, right: impl Operand<'b, Self>) -> Self {
        !(self ^ right)
    }

    pub fn ne(self, right: impl Operand<'b, Self>) -> Self {
        self ^ right
    }
}
