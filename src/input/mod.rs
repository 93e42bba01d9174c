//! The one way that users' files are opened, decoded and reported on.
