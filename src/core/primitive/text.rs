//! The primitives on `bytes` and on characters, and the unchecked ones on strings.

use super::Purity;

primitives! {
    enum TextPrimitive {}

    Empty = "Bytes.empty", 0, Pure;
    Create = "Bytes.create", 1, Acts;
    Make = "Bytes.make", 2, Acts;
    Length = "Bytes.length", 1, Pure;
    Get = "Bytes.get", 2, Acts, located;
    Set = "Bytes.set", 3, Acts, located;
    Sub = "Bytes.sub", 3, Acts, located;
    SubString = "Bytes.sub_string", 3, Acts, located;
    Fill = "Bytes.fill", 4, Acts;
    Blit = "Bytes.blit", 5, Acts;
    BlitString = "Bytes.blit_string", 5, Acts;
    OfString = "Bytes.of_string", 1, Allocates;
    ToString = "Bytes.to_string", 1, Reads;

    GetUint16Little = "Bytes.get_uint16_le", 2, Acts;
    GetUint16Big = "Bytes.get_uint16_be", 2, Acts;
    GetInt32Little = "Bytes.get_int32_le", 2, Acts;
    GetInt32Big = "Bytes.get_int32_be", 2, Acts;
    GetInt64Little = "Bytes.get_int64_le", 2, Acts;
    GetInt64Big = "Bytes.get_int64_be", 2, Acts;
    SetUint16Little = "Bytes.set_uint16_le", 3, Acts;
    SetUint16Big = "Bytes.set_uint16_be", 3, Acts;
    SetInt32Little = "Bytes.set_int32_le", 3, Acts;
    SetInt32Big = "Bytes.set_int32_be", 3, Acts;
    SetInt64Little = "Bytes.set_int64_le", 3, Acts;
    SetInt64Big = "Bytes.set_int64_be", 3, Acts;

    // Native code checks nothing in these. Even a read acts, so that none moves ahead of its test.
    UnsafeGet = "Bytes.unsafe_get", 2, Acts;
    UnsafeSet = "Bytes.unsafe_set", 3, Acts;
    UnsafeFill = "Bytes.unsafe_fill", 4, Acts;
    UnsafeBlit = "Bytes.unsafe_blit", 5, Acts;
    UnsafeBlitString = "Bytes.unsafe_blit_string", 5, Acts;
    UnsafeOfString = "Bytes.unsafe_of_string", 1, Allocates;
    UnsafeToString = "Bytes.unsafe_to_string", 1, Reads;
    StringUnsafeGet = "String.unsafe_get", 2, Acts;
    UnsafeChr = "Char.unsafe_chr", 1, Pure;

    UcharOfInt = "Uchar.unsafe_of_int", 1, Pure;
    UcharToInt = "Uchar.to_int", 1, Pure;
    Decoded = "Uchar.utf_decode", 2, Pure;
    Undecoded = "Uchar.utf_decode_invalid", 1, Pure;
    DecodedIsValid = "Uchar.utf_decode_is_valid", 1, Pure;
    DecodedUchar = "Uchar.utf_decode_uchar", 1, Pure;
    DecodedLength = "Uchar.utf_decode_length", 1, Pure;

    Md5 = "Digest.string", 1, Pure;
}
