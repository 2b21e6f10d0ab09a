(* The command. Each file is checked in a process of its own, so that running out of time, memory or
   stack ends in status 2, like everything else that is no verdict. *)

let usage =
  "Usage: proved-checker [OPTION]... CERTIFICATE...\n\
   Verify exact_mba certificates with a function that is proved correct in Coq.\n\
   Exit status: 0 all are verified, 1 a claim or its proof is false, 2 a file is malformed or\n\
   too costly."

let printable path =
  let text = Json.quoted path in
  String.sub text 1 (String.length text - 2)

let refuse path (status, rule, message) =
  let outcome = if status = 1 then "REJECTED" else "NOT CHECKED" in
  Printf.eprintf "%s: %s: %s [rule %s]\n%!" (printable path) outcome message rule;
  status

let check path =
  try
    (* Each minor collection scans the whole stack, which is deep, so they should be few. *)
    Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 22; space_overhead = 200 };
    let c = Certificate.read (Json.parse (Source.load path)) in
    match Proved.Sound.check c.sale c.allocation c.claims c.evidence with
    | Verified ->
        let heading = printable path ^ ": VERIFIED" in
        print_endline (String.concat "\n  " (heading :: Verdict.verified c));
        0
    | Refused why -> refuse path (Verdict.refused c why)
  with
  | Problem.Not_checked (rule, message) -> refuse path (2, rule, message)
  | Out_of_memory -> refuse path (2, "format.limit", "out of memory; raise --megabytes")
  | Stack_overflow -> refuse path (2, "format.limit", "out of stack; raise ulimit -H -s")
  | Sys_error why -> refuse path (2, "format.file", "the verdict cannot be written: " ^ why)

let worker seconds path =
  ignore (Unix.setitimer ITIMER_PROF { it_value = seconds; it_interval = 0. });
  Unix._exit (check path)

(* Extracted functions recurse along their lists, so the worker gets all the stack that it may. *)
let supervise ~seconds ~megabytes path =
  let memory = string_of_int (1024 * megabytes) in
  let limits = "ulimit -c 0; ulimit -S -s $(ulimit -H -s); ulimit -v " ^ memory in
  let script = "{ " ^ limits ^ "; } 2>/dev/null; exec \"$0\" --worker \"$@\"" in
  let command = [| "sh"; "-c"; script; Sys.executable_name; string_of_int seconds; path |] in
  let decline message = refuse path (2, "format.limit", message) in
  match Unix.(waitpid [] (create_process "/bin/sh" command stdin stdout stderr)) with
  | _, WEXITED ((0 | 1 | 2) as status) -> status
  | _, WSIGNALED signal when signal = Sys.sigprof ->
      decline (Printf.sprintf "it takes more than %d s of processor time; raise --seconds" seconds)
  | _ -> decline "checking was cut short, perhaps for lack of memory; raise --megabytes"
  | exception Unix.Unix_error (error, _, _) ->
      decline ("checking cannot start: " ^ Unix.error_message error)

let command () =
  let seconds = ref 300 and megabytes = ref 16_000 and paths = ref [] in
  let add path = paths := path :: !paths in
  let limit setting =
    let bad () = raise (Arg.Bad "a limit must be from 1 to 10^9") in
    Arg.Int (fun n -> if 0 < n && n <= 1_000_000_000 then setting := n else bad ())
  in
  let options =
    Arg.align
      [
        ("--seconds", limit seconds, "N processor time for each file (default 300)");
        ("--megabytes", limit megabytes, "N memory for each file (default 16000)");
        ("--", Arg.Rest add, " all that follows is a file");
      ]
  in
  Arg.parse options add usage;
  if !paths = [] then (Arg.usage options usage; exit 2);
  let worst status path = max status (supervise ~seconds:!seconds ~megabytes:!megabytes path) in
  exit (List.fold_left worst 0 (List.rev !paths))

let () =
  match Sys.argv with
  | [| _; "--worker"; seconds; path |] -> worker (float_of_string seconds) path
  | _ -> command ()
