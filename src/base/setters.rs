//! The `with_` methods of settings.

/// Gives a struct of settings, for each `method(field: Type)`, a method that returns a copy with that field changed.
macro_rules! setters {
    ($settings:ident: $($method:ident($field:ident: $kind:ty)),*) => {
        impl $settings {$(
            #[doc = concat!("Sets [`", stringify!($settings), "::", stringify!($field), "`].")]
            pub fn $method(self, $field: $kind) -> $settings {
                $settings { $field, ..self }
            }
        )*}
    };
}

pub(crate) use setters;
