<abi-corpus version='2.1'>
  <elf-variable-symbols>
    <elf-symbol name='to_mw_alarm_clear' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_alarm_raise' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_alarm_set_class' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_batch_begin' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_batch_end' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_calibrator_add_part' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_calibrator_find' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_calibrator_machine' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_calibrator_remove_part' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_command_finish' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_command_number' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_command_path' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_command_text' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_command_user' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_cutter_find' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_cutter_machine' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_cutter_next_cut' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_cutter_report_cut' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_cutter_report_next_cut' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_job_at' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_job_count' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_job_current' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_job_find' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_job_free' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_job_get_state' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_job_id' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_job_new' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_job_next' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_job_number' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_job_report' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_job_set_number' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_job_set_text' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_job_submit' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_job_text' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_machine_alarm' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_machine_at' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_machine_find' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_machine_has' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_machine_key' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_machine_kind' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_machine_list' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_machine_on_command' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_machine_set_mode' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_machine_set_run_state' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_machine_set_state' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_machine_signal' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_press_add_tool' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_press_find' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_press_machine' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_press_remove_tool' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_press_report_cycle' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_result_add' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_result_figure' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_result_free' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_result_new' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_result_report' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_result_set_figure' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_result_set_file' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_result_set_number' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_result_set_text' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_server_close' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_server_descriptor' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_server_listen' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_server_load' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_server_load_text' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_server_new' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_server_on_log' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_server_open' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_server_run' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_server_set_address' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_server_set_data_folder' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_server_set_port' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_server_start' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_server_step' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_server_stop' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_server_url' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_signal_get' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_signal_get_text' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_signal_list_choices' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_signal_path' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_signal_set' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_signal_set_sample' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_signal_set_text' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_signal_set_text_sample' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_signal_unit' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_status_text' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_tester_calibrate_part' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_tester_find' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_tester_machine' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_tester_mount_part' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_tester_plan_task' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_tester_recipe' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_tester_remove_recipe' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_tester_report_task' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_tester_set_recipe' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_version' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_winder_find' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_winder_machine' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_winder_report_incident' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_winder_report_roll_change' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_winder_report_roll_end' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_winder_report_roll_start' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='to_mw_winder_set_curve' size='8' type='object-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-variable-symbols>
  <abi-instr address-size='64' path='face.c' language='LANG_C11'>
    <type-decl name='bool' size-in-bits='8' id='type-id-1'/>
    <type-decl name='char' size-in-bits='8' id='type-id-2'/>
    <array-type-def dimensions='1' type-id='type-id-2' size-in-bits='8160' id='type-id-3'>
      <subrange length='1020' type-id='type-id-4' id='type-id-5'/>
    </array-type-def>
    <type-decl name='double' size-in-bits='64' id='type-id-6'/>
    <enum-decl name='mw_cut' id='type-id-7'>
      <underlying-type type-id='type-id-8'/>
      <enumerator name='MW_CUT_NONE' value='0'/>
      <enumerator name='MW_CUT_PRODUCT' value='1'/>
      <enumerator name='MW_CUT_SAMPLE' value='2'/>
      <enumerator name='MW_CUT_WASTE' value='3'/>
      <enumerator name='MW_CUT_MANUAL' value='4'/>
    </enum-decl>
    <enum-decl name='mw_cycle' id='type-id-9'>
      <underlying-type type-id='type-id-8'/>
      <enumerator name='MW_CYCLE_UNFINISHED' value='0'/>
      <enumerator name='MW_CYCLE_GOOD' value='1'/>
      <enumerator name='MW_CYCLE_SCRAP' value='2'/>
      <enumerator name='MW_CYCLE_EMPTY' value='3'/>
    </enum-decl>
    <enum-decl name='mw_figure' id='type-id-10'>
      <underlying-type type-id='type-id-8'/>
      <enumerator name='MW_FIGURE_COUNT' value='0'/>
      <enumerator name='MW_FIGURE_MEAN' value='1'/>
      <enumerator name='MW_FIGURE_DEVIATION' value='2'/>
      <enumerator name='MW_FIGURE_VARIATION' value='3'/>
      <enumerator name='MW_FIGURE_MIN' value='4'/>
      <enumerator name='MW_FIGURE_MAX' value='5'/>
      <enumerator name='MW_FIGURE_CONFIDENCE' value='6'/>
    </enum-decl>
    <enum-decl name='mw_item_state' id='type-id-11'>
      <underlying-type type-id='type-id-8'/>
      <enumerator name='MW_STATE_NOT_AVAILABLE' value='0'/>
      <enumerator name='MW_STATE_OUT_OF_SERVICE' value='1'/>
      <enumerator name='MW_STATE_NOT_EXECUTING' value='2'/>
      <enumerator name='MW_STATE_EXECUTING' value='3'/>
    </enum-decl>
    <enum-decl name='mw_job_state' id='type-id-12'>
      <underlying-type type-id='type-id-8'/>
      <enumerator name='MW_JOB_UNLISTED' value='0'/>
      <enumerator name='MW_JOB_NOT_ALLOWED_TO_START' value='1'/>
      <enumerator name='MW_JOB_ALLOWED_TO_START' value='2'/>
      <enumerator name='MW_JOB_RUNNING' value='3'/>
      <enumerator name='MW_JOB_INTERRUPTED' value='4'/>
      <enumerator name='MW_JOB_ENDED' value='5'/>
      <enumerator name='MW_JOB_ABORTED' value='6'/>
    </enum-decl>
    <enum-decl name='mw_job_step' id='type-id-13'>
      <underlying-type type-id='type-id-8'/>
      <enumerator name='MW_JOB_ALLOW' value='0'/>
      <enumerator name='MW_JOB_WAIT' value='1'/>
      <enumerator name='MW_JOB_READY' value='2'/>
      <enumerator name='MW_JOB_LOAD' value='3'/>
      <enumerator name='MW_JOB_RUN' value='4'/>
      <enumerator name='MW_JOB_HOLD' value='5'/>
      <enumerator name='MW_JOB_SUSPEND' value='6'/>
      <enumerator name='MW_JOB_END' value='7'/>
      <enumerator name='MW_JOB_CLOSE' value='8'/>
      <enumerator name='MW_JOB_ABORT' value='9'/>
      <enumerator name='MW_JOB_REMOVE' value='10'/>
    </enum-decl>
    <enum-decl name='mw_log_level' id='type-id-14'>
      <underlying-type type-id='type-id-8'/>
      <enumerator name='MW_LOG_ERROR' value='0'/>
      <enumerator name='MW_LOG_WARNING' value='1'/>
      <enumerator name='MW_LOG_INFO' value='2'/>
      <enumerator name='MW_LOG_DEBUG' value='3'/>
    </enum-decl>
    <enum-decl name='mw_operation_mode' id='type-id-15'>
      <underlying-type type-id='type-id-8'/>
      <enumerator name='MW_MODE_NONE' value='0'/>
      <enumerator name='MW_MODE_MAINTENANCE' value='1'/>
      <enumerator name='MW_MODE_SETUP' value='2'/>
      <enumerator name='MW_MODE_PROCESSING' value='3'/>
    </enum-decl>
    <enum-decl name='mw_result_state' id='type-id-16'>
      <underlying-type type-id='type-id-8'/>
      <enumerator name='MW_RESULT_COMPLETE' value='1'/>
      <enumerator name='MW_RESULT_PARTIAL' value='2'/>
      <enumerator name='MW_RESULT_ABORTED' value='3'/>
      <enumerator name='MW_RESULT_FAILED' value='4'/>
    </enum-decl>
    <enum-decl name='mw_run_state' id='type-id-17'>
      <underlying-type type-id='type-id-8'/>
      <enumerator name='MW_RUN_READY' value='0'/>
      <enumerator name='MW_RUN_MANUAL' value='1'/>
      <enumerator name='MW_RUN_CONTROLLED' value='2'/>
    </enum-decl>
    <enum-decl name='mw_status' id='type-id-18'>
      <underlying-type type-id='type-id-8'/>
      <enumerator name='MW_OK' value='0'/>
      <enumerator name='MW_LATER' value='1'/>
      <enumerator name='MW_INVALID' value='2'/>
      <enumerator name='MW_OUT_OF_RANGE' value='3'/>
      <enumerator name='MW_WRONG_STATE' value='4'/>
      <enumerator name='MW_NOT_FOUND' value='5'/>
      <enumerator name='MW_NOT_SUPPORTED' value='6'/>
      <enumerator name='MW_DENIED' value='7'/>
      <enumerator name='MW_BUSY' value='8'/>
      <enumerator name='MW_UNREACHABLE' value='9'/>
      <enumerator name='MW_TIMEOUT' value='10'/>
      <enumerator name='MW_DEVICE_FAILURE' value='11'/>
      <enumerator name='MW_NO_MEMORY' value='12'/>
      <enumerator name='MW_BAD_PLANT' value='13'/>
      <enumerator name='MW_STORAGE_FAILED' value='14'/>
      <enumerator name='MW_NETWORK_FAILED' value='15'/>
    </enum-decl>
    <type-decl name='int' size-in-bits='32' id='type-id-19'/>
    <type-decl name='long int' size-in-bits='64' id='type-id-20'/>
    <class-decl name='mw_error' size-in-bits='8192' is-struct='yes' visibility='default' id='type-id-21'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='status' type-id='type-id-22' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='message' type-id='type-id-3' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='__int64_t' type-id='type-id-20' id='type-id-23'/>
    <typedef-decl name='__uint16_t' type-id='type-id-24' id='type-id-25'/>
    <typedef-decl name='__uint32_t' type-id='type-id-26' id='type-id-27'/>
    <typedef-decl name='int64_t' type-id='type-id-23' id='type-id-28'/>
    <typedef-decl name='mw_alarm' type-id='type-id-29' id='type-id-30'/>
    <typedef-decl name='mw_calibrator' type-id='type-id-31' id='type-id-32'/>
    <typedef-decl name='mw_choice_visitor' type-id='type-id-33' id='type-id-34'/>
    <typedef-decl name='mw_command' type-id='type-id-35' id='type-id-36'/>
    <typedef-decl name='mw_command_handler' type-id='type-id-37' id='type-id-38'/>
    <typedef-decl name='mw_cut' type-id='type-id-7' id='type-id-39'/>
    <typedef-decl name='mw_cutter' type-id='type-id-40' id='type-id-41'/>
    <typedef-decl name='mw_cycle' type-id='type-id-9' id='type-id-42'/>
    <typedef-decl name='mw_error' type-id='type-id-21' id='type-id-43'/>
    <typedef-decl name='mw_figure' type-id='type-id-10' id='type-id-44'/>
    <typedef-decl name='mw_item_state' type-id='type-id-11' id='type-id-45'/>
    <typedef-decl name='mw_job' type-id='type-id-46' id='type-id-47'/>
    <typedef-decl name='mw_job_state' type-id='type-id-12' id='type-id-48'/>
    <typedef-decl name='mw_job_step' type-id='type-id-13' id='type-id-49'/>
    <typedef-decl name='mw_log_handler' type-id='type-id-50' id='type-id-51'/>
    <typedef-decl name='mw_log_level' type-id='type-id-14' id='type-id-52'/>
    <typedef-decl name='mw_machine' type-id='type-id-53' id='type-id-54'/>
    <typedef-decl name='mw_operation_mode' type-id='type-id-15' id='type-id-55'/>
    <typedef-decl name='mw_path_visitor' type-id='type-id-56' id='type-id-57'/>
    <typedef-decl name='mw_press' type-id='type-id-58' id='type-id-59'/>
    <typedef-decl name='mw_quality' type-id='type-id-60' id='type-id-61'/>
    <typedef-decl name='mw_result' type-id='type-id-62' id='type-id-63'/>
    <typedef-decl name='mw_result_state' type-id='type-id-16' id='type-id-64'/>
    <typedef-decl name='mw_run_state' type-id='type-id-17' id='type-id-65'/>
    <typedef-decl name='mw_server' type-id='type-id-66' id='type-id-67'/>
    <typedef-decl name='mw_signal' type-id='type-id-68' id='type-id-69'/>
    <typedef-decl name='mw_status' type-id='type-id-18' id='type-id-22'/>
    <typedef-decl name='mw_tester' type-id='type-id-70' id='type-id-71'/>
    <typedef-decl name='mw_time' type-id='type-id-28' id='type-id-72'/>
    <typedef-decl name='mw_winder' type-id='type-id-73' id='type-id-74'/>
    <typedef-decl name='size_t' type-id='type-id-4' id='type-id-75'/>
    <typedef-decl name='uint16_t' type-id='type-id-25' id='type-id-76'/>
    <typedef-decl name='uint32_t' type-id='type-id-27' id='type-id-60'/>
    <type-decl name='unnamed-enum-underlying-type-32' is-anonymous='yes' size-in-bits='32' alignment-in-bits='32' id='type-id-8'/>
    <type-decl name='unsigned int' size-in-bits='32' id='type-id-26'/>
    <type-decl name='unsigned long int' size-in-bits='64' id='type-id-4'/>
    <type-decl name='unsigned short int' size-in-bits='16' id='type-id-24'/>
    <pointer-type-def type-id='type-id-77' size-in-bits='64' id='type-id-78'/>
    <pointer-type-def type-id='type-id-2' size-in-bits='64' id='type-id-79'/>
    <qualified-type-def type-id='type-id-2' const='yes' id='type-id-80'/>
    <pointer-type-def type-id='type-id-80' size-in-bits='64' id='type-id-81'/>
    <pointer-type-def type-id='type-id-82' size-in-bits='64' id='type-id-83'/>
    <pointer-type-def type-id='type-id-84' size-in-bits='64' id='type-id-85'/>
    <pointer-type-def type-id='type-id-86' size-in-bits='64' id='type-id-87'/>
    <pointer-type-def type-id='type-id-88' size-in-bits='64' id='type-id-89'/>
    <pointer-type-def type-id='type-id-90' size-in-bits='64' id='type-id-91'/>
    <pointer-type-def type-id='type-id-92' size-in-bits='64' id='type-id-93'/>
    <pointer-type-def type-id='type-id-94' size-in-bits='64' id='type-id-95'/>
    <pointer-type-def type-id='type-id-96' size-in-bits='64' id='type-id-97'/>
    <pointer-type-def type-id='type-id-98' size-in-bits='64' id='type-id-99'/>
    <qualified-type-def type-id='type-id-6' const='yes' id='type-id-100'/>
    <pointer-type-def type-id='type-id-100' size-in-bits='64' id='type-id-101'/>
    <qualified-type-def type-id='type-id-36' const='yes' id='type-id-102'/>
    <pointer-type-def type-id='type-id-102' size-in-bits='64' id='type-id-103'/>
    <qualified-type-def type-id='type-id-47' const='yes' id='type-id-104'/>
    <pointer-type-def type-id='type-id-104' size-in-bits='64' id='type-id-105'/>
    <qualified-type-def type-id='type-id-54' const='yes' id='type-id-106'/>
    <pointer-type-def type-id='type-id-106' size-in-bits='64' id='type-id-107'/>
    <qualified-type-def type-id='type-id-63' const='yes' id='type-id-108'/>
    <pointer-type-def type-id='type-id-108' size-in-bits='64' id='type-id-109'/>
    <qualified-type-def type-id='type-id-67' const='yes' id='type-id-110'/>
    <pointer-type-def type-id='type-id-110' size-in-bits='64' id='type-id-111'/>
    <qualified-type-def type-id='type-id-69' const='yes' id='type-id-112'/>
    <pointer-type-def type-id='type-id-112' size-in-bits='64' id='type-id-113'/>
    <pointer-type-def type-id='type-id-114' size-in-bits='64' id='type-id-115'/>
    <pointer-type-def type-id='type-id-116' size-in-bits='64' id='type-id-117'/>
    <pointer-type-def type-id='type-id-118' size-in-bits='64' id='type-id-119'/>
    <pointer-type-def type-id='type-id-6' size-in-bits='64' id='type-id-120'/>
    <pointer-type-def type-id='type-id-121' size-in-bits='64' id='type-id-122'/>
    <pointer-type-def type-id='type-id-19' size-in-bits='64' id='type-id-123'/>
    <pointer-type-def type-id='type-id-30' size-in-bits='64' id='type-id-124'/>
    <pointer-type-def type-id='type-id-125' size-in-bits='64' id='type-id-126'/>
    <pointer-type-def type-id='type-id-32' size-in-bits='64' id='type-id-127'/>
    <pointer-type-def type-id='type-id-128' size-in-bits='64' id='type-id-129'/>
    <pointer-type-def type-id='type-id-36' size-in-bits='64' id='type-id-130'/>
    <pointer-type-def type-id='type-id-41' size-in-bits='64' id='type-id-131'/>
    <pointer-type-def type-id='type-id-132' size-in-bits='64' id='type-id-133'/>
    <pointer-type-def type-id='type-id-43' size-in-bits='64' id='type-id-134'/>
    <pointer-type-def type-id='type-id-47' size-in-bits='64' id='type-id-135'/>
    <pointer-type-def type-id='type-id-136' size-in-bits='64' id='type-id-137'/>
    <pointer-type-def type-id='type-id-138' size-in-bits='64' id='type-id-139'/>
    <pointer-type-def type-id='type-id-140' size-in-bits='64' id='type-id-141'/>
    <pointer-type-def type-id='type-id-54' size-in-bits='64' id='type-id-142'/>
    <pointer-type-def type-id='type-id-143' size-in-bits='64' id='type-id-144'/>
    <pointer-type-def type-id='type-id-145' size-in-bits='64' id='type-id-146'/>
    <pointer-type-def type-id='type-id-147' size-in-bits='64' id='type-id-148'/>
    <pointer-type-def type-id='type-id-149' size-in-bits='64' id='type-id-150'/>
    <pointer-type-def type-id='type-id-151' size-in-bits='64' id='type-id-152'/>
    <pointer-type-def type-id='type-id-153' size-in-bits='64' id='type-id-154'/>
    <pointer-type-def type-id='type-id-155' size-in-bits='64' id='type-id-156'/>
    <pointer-type-def type-id='type-id-59' size-in-bits='64' id='type-id-157'/>
    <pointer-type-def type-id='type-id-158' size-in-bits='64' id='type-id-159'/>
    <pointer-type-def type-id='type-id-63' size-in-bits='64' id='type-id-160'/>
    <pointer-type-def type-id='type-id-161' size-in-bits='64' id='type-id-162'/>
    <pointer-type-def type-id='type-id-67' size-in-bits='64' id='type-id-163'/>
    <pointer-type-def type-id='type-id-164' size-in-bits='64' id='type-id-165'/>
    <pointer-type-def type-id='type-id-163' size-in-bits='64' id='type-id-166'/>
    <pointer-type-def type-id='type-id-69' size-in-bits='64' id='type-id-167'/>
    <pointer-type-def type-id='type-id-168' size-in-bits='64' id='type-id-169'/>
    <qualified-type-def type-id='type-id-167' const='yes' id='type-id-170'/>
    <pointer-type-def type-id='type-id-170' size-in-bits='64' id='type-id-171'/>
    <pointer-type-def type-id='type-id-71' size-in-bits='64' id='type-id-172'/>
    <pointer-type-def type-id='type-id-173' size-in-bits='64' id='type-id-174'/>
    <pointer-type-def type-id='type-id-74' size-in-bits='64' id='type-id-175'/>
    <pointer-type-def type-id='type-id-176' size-in-bits='64' id='type-id-177'/>
    <pointer-type-def type-id='type-id-75' size-in-bits='64' id='type-id-178'/>
    <pointer-type-def type-id='type-id-179' size-in-bits='64' id='type-id-180'/>
    <pointer-type-def type-id='type-id-181' size-in-bits='64' id='type-id-182'/>
    <pointer-type-def type-id='type-id-183' size-in-bits='64' id='type-id-184'/>
    <pointer-type-def type-id='type-id-185' size-in-bits='64' id='type-id-186'/>
    <pointer-type-def type-id='type-id-187' size-in-bits='64' id='type-id-188'/>
    <pointer-type-def type-id='type-id-189' size-in-bits='64' id='type-id-190'/>
    <pointer-type-def type-id='type-id-191' size-in-bits='64' id='type-id-192'/>
    <pointer-type-def type-id='type-id-193' size-in-bits='64' id='type-id-194'/>
    <pointer-type-def type-id='type-id-195' size-in-bits='64' id='type-id-196'/>
    <pointer-type-def type-id='type-id-197' size-in-bits='64' id='type-id-198'/>
    <pointer-type-def type-id='type-id-199' size-in-bits='64' id='type-id-37'/>
    <pointer-type-def type-id='type-id-200' size-in-bits='64' id='type-id-201'/>
    <pointer-type-def type-id='type-id-202' size-in-bits='64' id='type-id-203'/>
    <pointer-type-def type-id='type-id-204' size-in-bits='64' id='type-id-205'/>
    <pointer-type-def type-id='type-id-206' size-in-bits='64' id='type-id-207'/>
    <pointer-type-def type-id='type-id-208' size-in-bits='64' id='type-id-209'/>
    <pointer-type-def type-id='type-id-210' size-in-bits='64' id='type-id-211'/>
    <pointer-type-def type-id='type-id-212' size-in-bits='64' id='type-id-213'/>
    <pointer-type-def type-id='type-id-214' size-in-bits='64' id='type-id-215'/>
    <pointer-type-def type-id='type-id-216' size-in-bits='64' id='type-id-217'/>
    <pointer-type-def type-id='type-id-218' size-in-bits='64' id='type-id-219'/>
    <pointer-type-def type-id='type-id-220' size-in-bits='64' id='type-id-221'/>
    <pointer-type-def type-id='type-id-222' size-in-bits='64' id='type-id-223'/>
    <pointer-type-def type-id='type-id-224' size-in-bits='64' id='type-id-225'/>
    <pointer-type-def type-id='type-id-226' size-in-bits='64' id='type-id-227'/>
    <pointer-type-def type-id='type-id-228' size-in-bits='64' id='type-id-229'/>
    <pointer-type-def type-id='type-id-230' size-in-bits='64' id='type-id-231'/>
    <pointer-type-def type-id='type-id-232' size-in-bits='64' id='type-id-233'/>
    <pointer-type-def type-id='type-id-234' size-in-bits='64' id='type-id-235'/>
    <pointer-type-def type-id='type-id-236' size-in-bits='64' id='type-id-237'/>
    <pointer-type-def type-id='type-id-238' size-in-bits='64' id='type-id-239'/>
    <pointer-type-def type-id='type-id-240' size-in-bits='64' id='type-id-241'/>
    <pointer-type-def type-id='type-id-242' size-in-bits='64' id='type-id-243'/>
    <pointer-type-def type-id='type-id-244' size-in-bits='64' id='type-id-245'/>
    <pointer-type-def type-id='type-id-246' size-in-bits='64' id='type-id-247'/>
    <pointer-type-def type-id='type-id-248' size-in-bits='64' id='type-id-249'/>
    <pointer-type-def type-id='type-id-250' size-in-bits='64' id='type-id-251'/>
    <pointer-type-def type-id='type-id-252' size-in-bits='64' id='type-id-253'/>
    <pointer-type-def type-id='type-id-254' size-in-bits='64' id='type-id-255'/>
    <pointer-type-def type-id='type-id-256' size-in-bits='64' id='type-id-257'/>
    <pointer-type-def type-id='type-id-258' size-in-bits='64' id='type-id-259'/>
    <pointer-type-def type-id='type-id-260' size-in-bits='64' id='type-id-261'/>
    <pointer-type-def type-id='type-id-262' size-in-bits='64' id='type-id-263'/>
    <pointer-type-def type-id='type-id-264' size-in-bits='64' id='type-id-265'/>
    <pointer-type-def type-id='type-id-266' size-in-bits='64' id='type-id-267'/>
    <pointer-type-def type-id='type-id-268' size-in-bits='64' id='type-id-269'/>
    <pointer-type-def type-id='type-id-270' size-in-bits='64' id='type-id-271'/>
    <pointer-type-def type-id='type-id-272' size-in-bits='64' id='type-id-273'/>
    <pointer-type-def type-id='type-id-274' size-in-bits='64' id='type-id-275'/>
    <pointer-type-def type-id='type-id-276' size-in-bits='64' id='type-id-277'/>
    <pointer-type-def type-id='type-id-278' size-in-bits='64' id='type-id-279'/>
    <pointer-type-def type-id='type-id-280' size-in-bits='64' id='type-id-281'/>
    <pointer-type-def type-id='type-id-282' size-in-bits='64' id='type-id-33'/>
    <pointer-type-def type-id='type-id-283' size-in-bits='64' id='type-id-56'/>
    <pointer-type-def type-id='type-id-284' size-in-bits='64' id='type-id-285'/>
    <pointer-type-def type-id='type-id-286' size-in-bits='64' id='type-id-287'/>
    <pointer-type-def type-id='type-id-288' size-in-bits='64' id='type-id-289'/>
    <pointer-type-def type-id='type-id-290' size-in-bits='64' id='type-id-291'/>
    <pointer-type-def type-id='type-id-292' size-in-bits='64' id='type-id-293'/>
    <pointer-type-def type-id='type-id-294' size-in-bits='64' id='type-id-50'/>
    <pointer-type-def type-id='type-id-295' size-in-bits='64' id='type-id-296'/>
    <pointer-type-def type-id='type-id-297' size-in-bits='64' id='type-id-298'/>
    <class-decl name='mw_alarm' is-struct='yes' visibility='default' is-declaration-only='yes' id='type-id-29'/>
    <class-decl name='mw_calibrator' is-struct='yes' visibility='default' is-declaration-only='yes' id='type-id-31'/>
    <class-decl name='mw_command' is-struct='yes' visibility='default' is-declaration-only='yes' id='type-id-35'/>
    <class-decl name='mw_cutter' is-struct='yes' visibility='default' is-declaration-only='yes' id='type-id-40'/>
    <class-decl name='mw_job' is-struct='yes' visibility='default' is-declaration-only='yes' id='type-id-46'/>
    <class-decl name='mw_machine' is-struct='yes' visibility='default' is-declaration-only='yes' id='type-id-53'/>
    <class-decl name='mw_press' is-struct='yes' visibility='default' is-declaration-only='yes' id='type-id-58'/>
    <class-decl name='mw_result' is-struct='yes' visibility='default' is-declaration-only='yes' id='type-id-62'/>
    <class-decl name='mw_server' is-struct='yes' visibility='default' is-declaration-only='yes' id='type-id-66'/>
    <class-decl name='mw_signal' is-struct='yes' visibility='default' is-declaration-only='yes' id='type-id-68'/>
    <class-decl name='mw_tester' is-struct='yes' visibility='default' is-declaration-only='yes' id='type-id-70'/>
    <class-decl name='mw_winder' is-struct='yes' visibility='default' is-declaration-only='yes' id='type-id-73'/>
    <type-decl name='void' id='type-id-295'/>
    <var-decl name='to_mw_machine_has' type-id='type-id-78' mangled-name='to_mw_machine_has' visibility='default' elf-symbol-id='to_mw_machine_has'/>
    <var-decl name='to_mw_version' type-id='type-id-83' mangled-name='to_mw_version' visibility='default' elf-symbol-id='to_mw_version'/>
    <var-decl name='to_mw_command_path' type-id='type-id-85' mangled-name='to_mw_command_path' visibility='default' elf-symbol-id='to_mw_command_path'/>
    <var-decl name='to_mw_command_user' type-id='type-id-85' mangled-name='to_mw_command_user' visibility='default' elf-symbol-id='to_mw_command_user'/>
    <var-decl name='to_mw_command_text' type-id='type-id-87' mangled-name='to_mw_command_text' visibility='default' elf-symbol-id='to_mw_command_text'/>
    <var-decl name='to_mw_job_id' type-id='type-id-89' mangled-name='to_mw_job_id' visibility='default' elf-symbol-id='to_mw_job_id'/>
    <var-decl name='to_mw_machine_key' type-id='type-id-91' mangled-name='to_mw_machine_key' visibility='default' elf-symbol-id='to_mw_machine_key'/>
    <var-decl name='to_mw_machine_kind' type-id='type-id-91' mangled-name='to_mw_machine_kind' visibility='default' elf-symbol-id='to_mw_machine_kind'/>
    <var-decl name='to_mw_server_url' type-id='type-id-93' mangled-name='to_mw_server_url' visibility='default' elf-symbol-id='to_mw_server_url'/>
    <var-decl name='to_mw_signal_path' type-id='type-id-95' mangled-name='to_mw_signal_path' visibility='default' elf-symbol-id='to_mw_signal_path'/>
    <var-decl name='to_mw_signal_unit' type-id='type-id-95' mangled-name='to_mw_signal_unit' visibility='default' elf-symbol-id='to_mw_signal_unit'/>
    <var-decl name='to_mw_job_text' type-id='type-id-97' mangled-name='to_mw_job_text' visibility='default' elf-symbol-id='to_mw_job_text'/>
    <var-decl name='to_mw_status_text' type-id='type-id-99' mangled-name='to_mw_status_text' visibility='default' elf-symbol-id='to_mw_status_text'/>
    <var-decl name='to_mw_command_number' type-id='type-id-115' mangled-name='to_mw_command_number' visibility='default' elf-symbol-id='to_mw_command_number'/>
    <var-decl name='to_mw_job_number' type-id='type-id-117' mangled-name='to_mw_job_number' visibility='default' elf-symbol-id='to_mw_job_number'/>
    <var-decl name='to_mw_result_figure' type-id='type-id-119' mangled-name='to_mw_result_figure' visibility='default' elf-symbol-id='to_mw_result_figure'/>
    <var-decl name='to_mw_server_descriptor' type-id='type-id-122' mangled-name='to_mw_server_descriptor' visibility='default' elf-symbol-id='to_mw_server_descriptor'/>
    <var-decl name='to_mw_machine_alarm' type-id='type-id-126' mangled-name='to_mw_machine_alarm' visibility='default' elf-symbol-id='to_mw_machine_alarm'/>
    <var-decl name='to_mw_calibrator_find' type-id='type-id-129' mangled-name='to_mw_calibrator_find' visibility='default' elf-symbol-id='to_mw_calibrator_find'/>
    <var-decl name='to_mw_cutter_find' type-id='type-id-133' mangled-name='to_mw_cutter_find' visibility='default' elf-symbol-id='to_mw_cutter_find'/>
    <var-decl name='to_mw_job_current' type-id='type-id-137' mangled-name='to_mw_job_current' visibility='default' elf-symbol-id='to_mw_job_current'/>
    <var-decl name='to_mw_job_new' type-id='type-id-137' mangled-name='to_mw_job_new' visibility='default' elf-symbol-id='to_mw_job_new'/>
    <var-decl name='to_mw_job_next' type-id='type-id-137' mangled-name='to_mw_job_next' visibility='default' elf-symbol-id='to_mw_job_next'/>
    <var-decl name='to_mw_job_find' type-id='type-id-139' mangled-name='to_mw_job_find' visibility='default' elf-symbol-id='to_mw_job_find'/>
    <var-decl name='to_mw_job_at' type-id='type-id-141' mangled-name='to_mw_job_at' visibility='default' elf-symbol-id='to_mw_job_at'/>
    <var-decl name='to_mw_calibrator_machine' type-id='type-id-144' mangled-name='to_mw_calibrator_machine' visibility='default' elf-symbol-id='to_mw_calibrator_machine'/>
    <var-decl name='to_mw_cutter_machine' type-id='type-id-146' mangled-name='to_mw_cutter_machine' visibility='default' elf-symbol-id='to_mw_cutter_machine'/>
    <var-decl name='to_mw_press_machine' type-id='type-id-148' mangled-name='to_mw_press_machine' visibility='default' elf-symbol-id='to_mw_press_machine'/>
    <var-decl name='to_mw_machine_find' type-id='type-id-150' mangled-name='to_mw_machine_find' visibility='default' elf-symbol-id='to_mw_machine_find'/>
    <var-decl name='to_mw_machine_at' type-id='type-id-152' mangled-name='to_mw_machine_at' visibility='default' elf-symbol-id='to_mw_machine_at'/>
    <var-decl name='to_mw_tester_machine' type-id='type-id-154' mangled-name='to_mw_tester_machine' visibility='default' elf-symbol-id='to_mw_tester_machine'/>
    <var-decl name='to_mw_winder_machine' type-id='type-id-156' mangled-name='to_mw_winder_machine' visibility='default' elf-symbol-id='to_mw_winder_machine'/>
    <var-decl name='to_mw_press_find' type-id='type-id-159' mangled-name='to_mw_press_find' visibility='default' elf-symbol-id='to_mw_press_find'/>
    <var-decl name='to_mw_result_new' type-id='type-id-162' mangled-name='to_mw_result_new' visibility='default' elf-symbol-id='to_mw_result_new'/>
    <var-decl name='to_mw_server_new' type-id='type-id-165' mangled-name='to_mw_server_new' visibility='default' elf-symbol-id='to_mw_server_new'/>
    <var-decl name='to_mw_machine_signal' type-id='type-id-169' mangled-name='to_mw_machine_signal' visibility='default' elf-symbol-id='to_mw_machine_signal'/>
    <var-decl name='to_mw_tester_find' type-id='type-id-174' mangled-name='to_mw_tester_find' visibility='default' elf-symbol-id='to_mw_tester_find'/>
    <var-decl name='to_mw_winder_find' type-id='type-id-177' mangled-name='to_mw_winder_find' visibility='default' elf-symbol-id='to_mw_winder_find'/>
    <var-decl name='to_mw_cutter_next_cut' type-id='type-id-180' mangled-name='to_mw_cutter_next_cut' visibility='default' elf-symbol-id='to_mw_cutter_next_cut'/>
    <var-decl name='to_mw_job_get_state' type-id='type-id-182' mangled-name='to_mw_job_get_state' visibility='default' elf-symbol-id='to_mw_job_get_state'/>
    <var-decl name='to_mw_signal_get_text' type-id='type-id-184' mangled-name='to_mw_signal_get_text' visibility='default' elf-symbol-id='to_mw_signal_get_text'/>
    <var-decl name='to_mw_signal_get' type-id='type-id-186' mangled-name='to_mw_signal_get' visibility='default' elf-symbol-id='to_mw_signal_get'/>
    <var-decl name='to_mw_server_open' type-id='type-id-188' mangled-name='to_mw_server_open' visibility='default' elf-symbol-id='to_mw_server_open'/>
    <var-decl name='to_mw_alarm_clear' type-id='type-id-190' mangled-name='to_mw_alarm_clear' visibility='default' elf-symbol-id='to_mw_alarm_clear'/>
    <var-decl name='to_mw_alarm_set_class' type-id='type-id-192' mangled-name='to_mw_alarm_set_class' visibility='default' elf-symbol-id='to_mw_alarm_set_class'/>
    <var-decl name='to_mw_alarm_raise' type-id='type-id-194' mangled-name='to_mw_alarm_raise' visibility='default' elf-symbol-id='to_mw_alarm_raise'/>
    <var-decl name='to_mw_calibrator_add_part' type-id='type-id-196' mangled-name='to_mw_calibrator_add_part' visibility='default' elf-symbol-id='to_mw_calibrator_add_part'/>
    <var-decl name='to_mw_calibrator_remove_part' type-id='type-id-198' mangled-name='to_mw_calibrator_remove_part' visibility='default' elf-symbol-id='to_mw_calibrator_remove_part'/>
    <var-decl name='to_mw_cutter_report_next_cut' type-id='type-id-201' mangled-name='to_mw_cutter_report_next_cut' visibility='default' elf-symbol-id='to_mw_cutter_report_next_cut'/>
    <var-decl name='to_mw_cutter_report_cut' type-id='type-id-203' mangled-name='to_mw_cutter_report_cut' visibility='default' elf-symbol-id='to_mw_cutter_report_cut'/>
    <var-decl name='to_mw_job_set_text' type-id='type-id-205' mangled-name='to_mw_job_set_text' visibility='default' elf-symbol-id='to_mw_job_set_text'/>
    <var-decl name='to_mw_job_set_number' type-id='type-id-207' mangled-name='to_mw_job_set_number' visibility='default' elf-symbol-id='to_mw_job_set_number'/>
    <var-decl name='to_mw_job_submit' type-id='type-id-209' mangled-name='to_mw_job_submit' visibility='default' elf-symbol-id='to_mw_job_submit'/>
    <var-decl name='to_mw_job_report' type-id='type-id-211' mangled-name='to_mw_job_report' visibility='default' elf-symbol-id='to_mw_job_report'/>
    <var-decl name='to_mw_machine_on_command' type-id='type-id-213' mangled-name='to_mw_machine_on_command' visibility='default' elf-symbol-id='to_mw_machine_on_command'/>
    <var-decl name='to_mw_machine_set_state' type-id='type-id-215' mangled-name='to_mw_machine_set_state' visibility='default' elf-symbol-id='to_mw_machine_set_state'/>
    <var-decl name='to_mw_machine_set_mode' type-id='type-id-217' mangled-name='to_mw_machine_set_mode' visibility='default' elf-symbol-id='to_mw_machine_set_mode'/>
    <var-decl name='to_mw_machine_list' type-id='type-id-219' mangled-name='to_mw_machine_list' visibility='default' elf-symbol-id='to_mw_machine_list'/>
    <var-decl name='to_mw_machine_set_run_state' type-id='type-id-221' mangled-name='to_mw_machine_set_run_state' visibility='default' elf-symbol-id='to_mw_machine_set_run_state'/>
    <var-decl name='to_mw_press_add_tool' type-id='type-id-223' mangled-name='to_mw_press_add_tool' visibility='default' elf-symbol-id='to_mw_press_add_tool'/>
    <var-decl name='to_mw_press_remove_tool' type-id='type-id-225' mangled-name='to_mw_press_remove_tool' visibility='default' elf-symbol-id='to_mw_press_remove_tool'/>
    <var-decl name='to_mw_press_report_cycle' type-id='type-id-227' mangled-name='to_mw_press_report_cycle' visibility='default' elf-symbol-id='to_mw_press_report_cycle'/>
    <var-decl name='to_mw_result_set_text' type-id='type-id-229' mangled-name='to_mw_result_set_text' visibility='default' elf-symbol-id='to_mw_result_set_text'/>
    <var-decl name='to_mw_result_add' type-id='type-id-231' mangled-name='to_mw_result_add' visibility='default' elf-symbol-id='to_mw_result_add'/>
    <var-decl name='to_mw_result_set_figure' type-id='type-id-233' mangled-name='to_mw_result_set_figure' visibility='default' elf-symbol-id='to_mw_result_set_figure'/>
    <var-decl name='to_mw_result_set_number' type-id='type-id-235' mangled-name='to_mw_result_set_number' visibility='default' elf-symbol-id='to_mw_result_set_number'/>
    <var-decl name='to_mw_result_set_file' type-id='type-id-237' mangled-name='to_mw_result_set_file' visibility='default' elf-symbol-id='to_mw_result_set_file'/>
    <var-decl name='to_mw_result_report' type-id='type-id-239' mangled-name='to_mw_result_report' visibility='default' elf-symbol-id='to_mw_result_report'/>
    <var-decl name='to_mw_server_set_address' type-id='type-id-241' mangled-name='to_mw_server_set_address' visibility='default' elf-symbol-id='to_mw_server_set_address'/>
    <var-decl name='to_mw_server_set_data_folder' type-id='type-id-241' mangled-name='to_mw_server_set_data_folder' visibility='default' elf-symbol-id='to_mw_server_set_data_folder'/>
    <var-decl name='to_mw_server_load_text' type-id='type-id-243' mangled-name='to_mw_server_load_text' visibility='default' elf-symbol-id='to_mw_server_load_text'/>
    <var-decl name='to_mw_server_load' type-id='type-id-245' mangled-name='to_mw_server_load' visibility='default' elf-symbol-id='to_mw_server_load'/>
    <var-decl name='to_mw_server_step' type-id='type-id-247' mangled-name='to_mw_server_step' visibility='default' elf-symbol-id='to_mw_server_step'/>
    <var-decl name='to_mw_server_listen' type-id='type-id-249' mangled-name='to_mw_server_listen' visibility='default' elf-symbol-id='to_mw_server_listen'/>
    <var-decl name='to_mw_server_run' type-id='type-id-249' mangled-name='to_mw_server_run' visibility='default' elf-symbol-id='to_mw_server_run'/>
    <var-decl name='to_mw_server_start' type-id='type-id-249' mangled-name='to_mw_server_start' visibility='default' elf-symbol-id='to_mw_server_start'/>
    <var-decl name='to_mw_server_set_port' type-id='type-id-251' mangled-name='to_mw_server_set_port' visibility='default' elf-symbol-id='to_mw_server_set_port'/>
    <var-decl name='to_mw_signal_set_text' type-id='type-id-253' mangled-name='to_mw_signal_set_text' visibility='default' elf-symbol-id='to_mw_signal_set_text'/>
    <var-decl name='to_mw_signal_set_text_sample' type-id='type-id-255' mangled-name='to_mw_signal_set_text_sample' visibility='default' elf-symbol-id='to_mw_signal_set_text_sample'/>
    <var-decl name='to_mw_signal_set' type-id='type-id-257' mangled-name='to_mw_signal_set' visibility='default' elf-symbol-id='to_mw_signal_set'/>
    <var-decl name='to_mw_signal_set_sample' type-id='type-id-259' mangled-name='to_mw_signal_set_sample' visibility='default' elf-symbol-id='to_mw_signal_set_sample'/>
    <var-decl name='to_mw_signal_list_choices' type-id='type-id-261' mangled-name='to_mw_signal_list_choices' visibility='default' elf-symbol-id='to_mw_signal_list_choices'/>
    <var-decl name='to_mw_tester_remove_recipe' type-id='type-id-263' mangled-name='to_mw_tester_remove_recipe' visibility='default' elf-symbol-id='to_mw_tester_remove_recipe'/>
    <var-decl name='to_mw_tester_mount_part' type-id='type-id-265' mangled-name='to_mw_tester_mount_part' visibility='default' elf-symbol-id='to_mw_tester_mount_part'/>
    <var-decl name='to_mw_tester_plan_task' type-id='type-id-267' mangled-name='to_mw_tester_plan_task' visibility='default' elf-symbol-id='to_mw_tester_plan_task'/>
    <var-decl name='to_mw_tester_calibrate_part' type-id='type-id-269' mangled-name='to_mw_tester_calibrate_part' visibility='default' elf-symbol-id='to_mw_tester_calibrate_part'/>
    <var-decl name='to_mw_tester_report_task' type-id='type-id-269' mangled-name='to_mw_tester_report_task' visibility='default' elf-symbol-id='to_mw_tester_report_task'/>
    <var-decl name='to_mw_tester_set_recipe' type-id='type-id-271' mangled-name='to_mw_tester_set_recipe' visibility='default' elf-symbol-id='to_mw_tester_set_recipe'/>
    <var-decl name='to_mw_winder_report_roll_change' type-id='type-id-273' mangled-name='to_mw_winder_report_roll_change' visibility='default' elf-symbol-id='to_mw_winder_report_roll_change'/>
    <var-decl name='to_mw_winder_set_curve' type-id='type-id-275' mangled-name='to_mw_winder_set_curve' visibility='default' elf-symbol-id='to_mw_winder_set_curve'/>
    <var-decl name='to_mw_winder_report_roll_end' type-id='type-id-277' mangled-name='to_mw_winder_report_roll_end' visibility='default' elf-symbol-id='to_mw_winder_report_roll_end'/>
    <var-decl name='to_mw_winder_report_roll_start' type-id='type-id-277' mangled-name='to_mw_winder_report_roll_start' visibility='default' elf-symbol-id='to_mw_winder_report_roll_start'/>
    <var-decl name='to_mw_winder_report_incident' type-id='type-id-279' mangled-name='to_mw_winder_report_incident' visibility='default' elf-symbol-id='to_mw_winder_report_incident'/>
    <var-decl name='to_mw_job_count' type-id='type-id-281' mangled-name='to_mw_job_count' visibility='default' elf-symbol-id='to_mw_job_count'/>
    <var-decl name='to_mw_command_finish' type-id='type-id-285' mangled-name='to_mw_command_finish' visibility='default' elf-symbol-id='to_mw_command_finish'/>
    <var-decl name='to_mw_job_free' type-id='type-id-287' mangled-name='to_mw_job_free' visibility='default' elf-symbol-id='to_mw_job_free'/>
    <var-decl name='to_mw_result_free' type-id='type-id-289' mangled-name='to_mw_result_free' visibility='default' elf-symbol-id='to_mw_result_free'/>
    <var-decl name='to_mw_batch_begin' type-id='type-id-291' mangled-name='to_mw_batch_begin' visibility='default' elf-symbol-id='to_mw_batch_begin'/>
    <var-decl name='to_mw_batch_end' type-id='type-id-291' mangled-name='to_mw_batch_end' visibility='default' elf-symbol-id='to_mw_batch_end'/>
    <var-decl name='to_mw_server_close' type-id='type-id-291' mangled-name='to_mw_server_close' visibility='default' elf-symbol-id='to_mw_server_close'/>
    <var-decl name='to_mw_server_stop' type-id='type-id-291' mangled-name='to_mw_server_stop' visibility='default' elf-symbol-id='to_mw_server_stop'/>
    <var-decl name='to_mw_server_on_log' type-id='type-id-293' mangled-name='to_mw_server_on_log' visibility='default' elf-symbol-id='to_mw_server_on_log'/>
    <var-decl name='to_mw_tester_recipe' type-id='type-id-298' mangled-name='to_mw_tester_recipe' visibility='default' elf-symbol-id='to_mw_tester_recipe'/>
    <function-type size-in-bits='64' id='type-id-77'>
      <parameter type-id='type-id-142'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-1'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-82'>
      <return type-id='type-id-81'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-84'>
      <parameter type-id='type-id-103'/>
      <return type-id='type-id-81'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-86'>
      <parameter type-id='type-id-103'/>
      <parameter type-id='type-id-75'/>
      <return type-id='type-id-81'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-88'>
      <parameter type-id='type-id-105'/>
      <return type-id='type-id-81'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-90'>
      <parameter type-id='type-id-107'/>
      <return type-id='type-id-81'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-92'>
      <parameter type-id='type-id-111'/>
      <return type-id='type-id-81'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-94'>
      <parameter type-id='type-id-113'/>
      <return type-id='type-id-81'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-98'>
      <parameter type-id='type-id-22'/>
      <return type-id='type-id-81'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-96'>
      <parameter type-id='type-id-135'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-81'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-114'>
      <parameter type-id='type-id-103'/>
      <parameter type-id='type-id-75'/>
      <return type-id='type-id-6'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-116'>
      <parameter type-id='type-id-105'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-6'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-118'>
      <parameter type-id='type-id-109'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-44'/>
      <return type-id='type-id-6'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-179'>
      <parameter type-id='type-id-131'/>
      <parameter type-id='type-id-120'/>
      <return type-id='type-id-39'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-181'>
      <parameter type-id='type-id-105'/>
      <return type-id='type-id-48'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-187'>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-166'/>
      <parameter type-id='type-id-134'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-189'>
      <parameter type-id='type-id-124'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-191'>
      <parameter type-id='type-id-124'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-193'>
      <parameter type-id='type-id-124'/>
      <parameter type-id='type-id-19'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-195'>
      <parameter type-id='type-id-127'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-134'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-197'>
      <parameter type-id='type-id-127'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-134'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-199'>
      <parameter type-id='type-id-130'/>
      <parameter type-id='type-id-296'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-200'>
      <parameter type-id='type-id-131'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-202'>
      <parameter type-id='type-id-131'/>
      <parameter type-id='type-id-39'/>
      <parameter type-id='type-id-6'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-204'>
      <parameter type-id='type-id-135'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-206'>
      <parameter type-id='type-id-135'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-6'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-210'>
      <parameter type-id='type-id-135'/>
      <parameter type-id='type-id-49'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-208'>
      <parameter type-id='type-id-135'/>
      <parameter type-id='type-id-134'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-212'>
      <parameter type-id='type-id-142'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-38'/>
      <parameter type-id='type-id-296'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-214'>
      <parameter type-id='type-id-142'/>
      <parameter type-id='type-id-45'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-216'>
      <parameter type-id='type-id-142'/>
      <parameter type-id='type-id-55'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-220'>
      <parameter type-id='type-id-142'/>
      <parameter type-id='type-id-65'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-218'>
      <parameter type-id='type-id-142'/>
      <parameter type-id='type-id-57'/>
      <parameter type-id='type-id-296'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-222'>
      <parameter type-id='type-id-157'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-134'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-224'>
      <parameter type-id='type-id-157'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-134'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-226'>
      <parameter type-id='type-id-157'/>
      <parameter type-id='type-id-42'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-171'/>
      <parameter type-id='type-id-101'/>
      <parameter type-id='type-id-75'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-228'>
      <parameter type-id='type-id-160'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-230'>
      <parameter type-id='type-id-160'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-6'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-232'>
      <parameter type-id='type-id-160'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-44'/>
      <parameter type-id='type-id-6'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-234'>
      <parameter type-id='type-id-160'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-6'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-236'>
      <parameter type-id='type-id-160'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-296'/>
      <parameter type-id='type-id-75'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-238'>
      <parameter type-id='type-id-160'/>
      <parameter type-id='type-id-64'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-240'>
      <parameter type-id='type-id-163'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-242'>
      <parameter type-id='type-id-163'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-134'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-244'>
      <parameter type-id='type-id-163'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-134'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-246'>
      <parameter type-id='type-id-163'/>
      <parameter type-id='type-id-19'/>
      <parameter type-id='type-id-123'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-248'>
      <parameter type-id='type-id-163'/>
      <parameter type-id='type-id-134'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-250'>
      <parameter type-id='type-id-163'/>
      <parameter type-id='type-id-76'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-252'>
      <parameter type-id='type-id-167'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-254'>
      <parameter type-id='type-id-167'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-61'/>
      <parameter type-id='type-id-72'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-256'>
      <parameter type-id='type-id-167'/>
      <parameter type-id='type-id-6'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-258'>
      <parameter type-id='type-id-167'/>
      <parameter type-id='type-id-6'/>
      <parameter type-id='type-id-61'/>
      <parameter type-id='type-id-72'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-260'>
      <parameter type-id='type-id-167'/>
      <parameter type-id='type-id-34'/>
      <parameter type-id='type-id-296'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-262'>
      <parameter type-id='type-id-172'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-264'>
      <parameter type-id='type-id-172'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-1'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-266'>
      <parameter type-id='type-id-172'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-6'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-268'>
      <parameter type-id='type-id-172'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-72'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-270'>
      <parameter type-id='type-id-172'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-296'/>
      <parameter type-id='type-id-75'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-272'>
      <parameter type-id='type-id-175'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-274'>
      <parameter type-id='type-id-175'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-101'/>
      <parameter type-id='type-id-75'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-276'>
      <parameter type-id='type-id-175'/>
      <parameter type-id='type-id-75'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-278'>
      <parameter type-id='type-id-175'/>
      <parameter type-id='type-id-75'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-1'/>
      <return type-id='type-id-22'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-121'>
      <parameter type-id='type-id-111'/>
      <return type-id='type-id-19'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-125'>
      <parameter type-id='type-id-142'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-124'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-128'>
      <parameter type-id='type-id-163'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-127'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-132'>
      <parameter type-id='type-id-163'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-131'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-136'>
      <parameter type-id='type-id-142'/>
      <return type-id='type-id-135'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-138'>
      <parameter type-id='type-id-142'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-135'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-140'>
      <parameter type-id='type-id-142'/>
      <parameter type-id='type-id-75'/>
      <return type-id='type-id-135'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-143'>
      <parameter type-id='type-id-127'/>
      <return type-id='type-id-142'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-145'>
      <parameter type-id='type-id-131'/>
      <return type-id='type-id-142'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-147'>
      <parameter type-id='type-id-157'/>
      <return type-id='type-id-142'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-149'>
      <parameter type-id='type-id-163'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-142'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-151'>
      <parameter type-id='type-id-163'/>
      <parameter type-id='type-id-75'/>
      <return type-id='type-id-142'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-153'>
      <parameter type-id='type-id-172'/>
      <return type-id='type-id-142'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-155'>
      <parameter type-id='type-id-175'/>
      <return type-id='type-id-142'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-158'>
      <parameter type-id='type-id-163'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-157'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-161'>
      <parameter type-id='type-id-172'/>
      <parameter type-id='type-id-105'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-160'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-164'>
      <return type-id='type-id-163'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-168'>
      <parameter type-id='type-id-142'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-167'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-173'>
      <parameter type-id='type-id-163'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-172'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-176'>
      <parameter type-id='type-id-163'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-175'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-280'>
      <parameter type-id='type-id-105'/>
      <parameter type-id='type-id-81'/>
      <return type-id='type-id-75'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-183'>
      <parameter type-id='type-id-167'/>
      <parameter type-id='type-id-79'/>
      <parameter type-id='type-id-75'/>
      <return type-id='type-id-61'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-185'>
      <parameter type-id='type-id-167'/>
      <parameter type-id='type-id-120'/>
      <return type-id='type-id-61'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-282'>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-6'/>
      <parameter type-id='type-id-296'/>
      <return type-id='type-id-295'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-283'>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-26'/>
      <parameter type-id='type-id-296'/>
      <return type-id='type-id-295'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-294'>
      <parameter type-id='type-id-52'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-296'/>
      <return type-id='type-id-295'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-284'>
      <parameter type-id='type-id-130'/>
      <parameter type-id='type-id-22'/>
      <return type-id='type-id-295'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-286'>
      <parameter type-id='type-id-135'/>
      <return type-id='type-id-295'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-288'>
      <parameter type-id='type-id-160'/>
      <return type-id='type-id-295'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-290'>
      <parameter type-id='type-id-163'/>
      <return type-id='type-id-295'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-292'>
      <parameter type-id='type-id-163'/>
      <parameter type-id='type-id-52'/>
      <parameter type-id='type-id-51'/>
      <parameter type-id='type-id-296'/>
      <return type-id='type-id-295'/>
    </function-type>
    <function-type size-in-bits='64' id='type-id-297'>
      <parameter type-id='type-id-172'/>
      <parameter type-id='type-id-81'/>
      <parameter type-id='type-id-178'/>
      <return type-id='type-id-296'/>
    </function-type>
  </abi-instr>
</abi-corpus>
