//! Declares a record type together with its conversions.

/// Each item names a record, the program's type that it stores, and the record's fields.
///
/// ```text
/// struct Account for ledger::Account {
///     name: SeatName,                // stored as "name", from the field of that name
///     tenant = owner: Owner,         // stored as "tenant", from the program's `owner`
/// }
/// file_only { paused: bool }         // in the record alone, for the caller to fill and read
/// unstored { cache }                 // in the program alone; it is restored as its default
///
/// enum Route for ledger::Route { Away(venue: Venue), Rested = Allocated { step: Step } }
/// unstored { Pending } as Rested     // variants that never reach the journal
/// ```
///
/// The conversions name every field and variant, so one that is added to the program does not
/// compile until it is listed here.
macro_rules! records {
    () => {};
    (
        $(#[$meta:meta])*
        struct $name:ident for $live:ty {
            $($(#[$field_meta:meta])* $field:ident $(= $own:ident)? : $type:ty),* $(,)?
        }
        file_only { $($(#[$extra_meta:meta])* $extra:ident : $extra_type:ty),* $(,)? }
        unstored { $($unstored:ident),* }
        $($rest:tt)*
    ) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        $(#[$meta])*
        pub struct $name {
            $($(#[$field_meta])* pub $field: $type,)*
            $($(#[$extra_meta])* #[serde(default)] pub $extra: $extra_type,)*
        }
        convert_struct!($name, $live, [$([$field $($own)? $field])*] [$($extra)*] [$($unstored)*]);
        records!($($rest)*);
    };
    ($(#[$meta:meta])* struct $name:ident for $live:ty { $($fields:tt)* } unstored $($rest:tt)*) => {
        records!($(#[$meta])* struct $name for $live { $($fields)* } file_only {} unstored $($rest)*);
    };
    ($(#[$meta:meta])* struct $name:ident for $live:ty { $($fields:tt)* } $($rest:tt)*) => {
        records!($(#[$meta])* struct $name for $live { $($fields)* } unstored {} $($rest)*);
    };
    (
        $(#[$meta:meta])*
        enum $name:ident for $live:ty {
            $(
                $variant:ident $(= $own_variant:ident)?
                $(($($item:ident : $item_type:ty),*))?
                $({ $($(#[$field_meta:meta])* $field:ident $(= $own:ident)? : $type:ty),* $(,)? })?
            ),* $(,)?
        }
        unstored { $($unstored:ident),* $(,)? } as $stand_in:ident
        $($rest:tt)*
    ) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "snake_case")]
        $(#[$meta])*
        pub enum $name {
            $($variant $(($($item_type),*))? $({ $($(#[$field_meta])* $field: $type),* })?,)*
        }
        convert_enum!($name, $live, [$($unstored)*] $stand_in $(
            [$variant $($own_variant)? $variant] $(($($item)*))? $({ $([$field $($own)? $field])* })?;
        )*);
        records!($($rest)*);
    };
    ($(#[$meta:meta])* enum $name:ident for $live:ty { $($variants:tt)* } $($rest:tt)*) => {
        records!($(#[$meta])* enum $name for $live { $($variants)* } unstored {} as None $($rest)*);
    };
}

// In both of these, a name comes as `[stored own]` with perhaps a third word, which is unused.

macro_rules! convert_struct {
    (
        $name:ident, $live:ty,
        [$([$field:ident $own:ident $($_unused:ident)?])*] [$($extra:ident)*] [$($unstored:ident)*]
    ) => {
        impl super::Record<$live> for $name {
            fn of(value: &$live) -> Self {
                $name { $($field: super::Record::of(&value.$own),)* $($extra: Default::default(),)* }
            }

            fn restore(self) -> $live {
                type Live = $live;
                Live {
                    $($own: super::Record::restore(self.$field),)*
                    $($unstored: Default::default(),)*
                }
            }
        }
    };
}

macro_rules! convert_enum {
    (
        $name:ident, $live:ty, [$($unstored:ident)*] $stand_in:ident
        $(
            [$variant:ident $own_variant:ident $($_unused_variant:ident)?]
            $(($($item:ident)*))? $({ $([$field:ident $own:ident $($_unused:ident)?])* })?;
        )*
    ) => {
        impl super::Record<$live> for $name {
            fn of(value: &$live) -> Self {
                type Live = $live;
                match value {
                    $(Live::$own_variant $(($($item),*))? $({ $($own),* })? => {
                        $name::$variant
                            $(($(super::Record::of($item)),*))?
                            $({ $($field: super::Record::of($own)),* })?
                    })*
                    $(Live::$unstored { .. } => $name::$stand_in,)*
                }
            }

            fn restore(self) -> $live {
                type Live = $live;
                match self {
                    $($name::$variant $(($($item),*))? $({ $($field),* })? => {
                        Live::$own_variant
                            $(($(super::Record::restore($item)),*))?
                            $({ $($own: super::Record::restore($field)),* })?
                    })*
                }
            }
        }
    };
}

/// Gives a record its conversions by two expressions.
macro_rules! convert {
    ($($record:ty [$live:ty]: |$value:ident| $of:expr, |$stored:ident| $restore:expr;)*) => {$(
        impl super::Record<$live> for $record {
            fn of($value: &$live) -> Self {
                $of
            }

            fn restore(self) -> $live {
                let $stored = self;
                $restore
            }
        }
    )*};
}
