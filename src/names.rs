//! What users see by name: the columns of tables, and the codes that stand in them.

/// A column of numbers. The tables, the manual and the labels of plots all follow from this.
#[derive(Debug, Clone, Copy)]
pub struct Column {
    /// The thing and its unit.
    pub name: &'static str,
    /// The unit as it is printed.
    pub unit: &'static str,
    /// What the column holds.
    pub meaning: &'static str,
}

/// A [`Column`], briefly.
pub const fn column(name: &'static str, unit: &'static str, meaning: &'static str) -> Column {
    Column { name, unit, meaning }
}

/// Declares an enum whose variants each have a name and a meaning for users.
#[macro_export]
macro_rules! codes {
    ($(#[$doc:meta])* $type:ident { $($variant:ident = $name:literal: $meaning:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[repr(u8)]
        pub enum $type {
            $(#[doc = $meaning] $variant,)+
        }

        impl $type {
            /// The name and the meaning of each variant, in the order of their numbers.
            pub const CODES: &[(&str, &str)] = &[$(($name, $meaning)),+];
        }
    };
}
