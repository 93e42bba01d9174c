//! The order line: `buy 500 XYZ 10.05 cco partial`, as scenarios and the command line write it.
