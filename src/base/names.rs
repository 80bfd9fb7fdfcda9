//! Enums whose variants have names, as the command and the tuning file spell them.

/// Implements `Display` and `FromStr` for a type with a list `ALL` and a method `name`. Reading ignores
/// case, and its error names the `kind` of thing and what was `expected`.
macro_rules! display_and_parse_by_name {
    ($type:ty, kind: $kind:expr, expected: $expected:expr $(,)?) => {
        impl core::fmt::Display for $type {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.pad(self.name())
            }
        }

        impl core::str::FromStr for $type {
            type Err = $crate::base::error::Error;

            fn from_str(name: &str) -> Result<Self, Self::Err> {
                let found = Self::ALL.iter().find(|known| known.name().eq_ignore_ascii_case(name));
                found.copied().ok_or($crate::base::error::Error::UnknownName {
                    kind: $kind,
                    expected: $expected,
                })
            }
        }
    };
}

pub(crate) use display_and_parse_by_name;
