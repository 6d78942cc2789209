let code = function Unix.WEXITED code -> Some code | WSIGNALED _ | WSTOPPED _ -> None
