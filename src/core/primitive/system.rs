//! The primitives for places in files, directories, processes, the collector and a program's end.

use super::Purity;

primitives! {
    enum SystemPrimitive {}

    OpenInWith = "Files.open_in_gen", 3, Acts, located;
    OpenOutWith = "Files.open_out_gen", 3, Acts, located;
    CloseInQuietly = "close_in_noerr", 1, Acts;
    CloseOutQuietly = "close_out_noerr", 1, Acts;
    FlushAll = "flush_all", 1, Acts;
    Input = "input", 4, Acts;
    Output = "output", 4, Acts;
    OutputBytes = "output_bytes", 2, Acts;
    OutputSubstring = "output_substring", 4, Acts;
    SeekIn = "seek_in", 2, Acts;
    SeekOut = "seek_out", 2, Acts;
    PositionIn = "pos_in", 1, Acts;
    PositionOut = "pos_out", 1, Acts;
    LengthIn = "in_channel_length", 1, Acts;
    LengthOut = "out_channel_length", 1, Acts;
    IsTerminalIn = "In_channel.isatty", 1, Acts;
    IsTerminalOut = "Out_channel.isatty", 1, Acts;
    SetBuffered = "Out_channel.set_buffered", 2, Acts;
    IsBuffered = "Out_channel.is_buffered", 1, Acts;

    IsRegularFile = "Sys.is_regular_file", 1, Acts;
    ChangeDirectory = "Sys.chdir", 1, Acts;
    MakeDirectory = "Sys.mkdir", 2, Acts;
    RemoveDirectory = "Sys.rmdir", 1, Acts;
    Command = "Sys.command", 1, Acts;
    ExecutableName = "Sys.executable_name", 0, Pure;
    // It counts as acting, so that no pass drops it or looks through it.
    OpaqueIdentity = "Sys.opaque_identity", 1, Acts;

    CollectMinor = "Gc.minor", 1, Acts;
    CollectMajor = "Gc.major", 1, Acts;
    CollectAll = "Gc.full_major", 1, Acts;
    Compact = "Gc.compact", 1, Acts;
    CollectSlice = "Gc.major_slice", 1, Acts;
    MinorWords = "Gc.minor_words", 1, Acts;
    MinorFree = "Gc.get_minor_free", 1, Acts;
    Counters = "Gc.counters", 1, Acts;
    AllocatedBytes = "Gc.allocated_bytes", 1, Acts;
    CollectorFigures = "Collector.figures", 1, Acts;
    CollectorSettings = "Collector.settings", 1, Acts;
    ChangeCollectorSettings = "Collector.change_settings", 1, Acts;

    ExceptionName = "Printexc.exn_slot_name", 1, Pure;
    DefaultExceptionText = "Printexc.to_string_default", 1, Reads;
    // These keep a function that performs nothing, to be called when the program ends.
    AtExit = "Ending.at_exit", 1, Acts;
    OnUncaught = "Ending.on_uncaught", 1, Acts;
    RegisterPrinter = "Printexc.register_printer", 1, Acts;
}
