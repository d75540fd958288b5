//! Declares an enum together with a table that has one row for each of its variants.

/// Each line gives a variant, its name in driver files, and its row.
macro_rules! table {
    (
        $(#[$doc:meta])* $table:ident: $row:ty;
        $($(#[$attribute:meta])* $variant:ident, $name:literal => $value:expr;)+
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Deserialize))]
        pub enum $table {
            $($(#[$attribute])* #[cfg_attr(feature = "serde", serde(rename = $name))] $variant,)+
        }

        impl $table {
            /// Every variant, in the order of the table.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// Its name, as driver files write it.
            pub fn name(self) -> &'static str {
                [$($name),+][self as usize]
            }

            fn row(self) -> &'static $row {
                static ROWS: &[$row] = &[$($value),+];
                &ROWS[self as usize]
            }
        }
    };
}
pub(crate) use table;
