<abi-corpus version='2.1' soname='libstubborn.so.1'>
  <elf-function-symbols>
    <elf-symbol name='stubborn_cancel' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_configure' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_free' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_lookup' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_lookup_for' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_loop_descriptor' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_loop_free' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_loop_new' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_loop_process' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_loop_timeout' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_new' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_problem' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_result_extended_error' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_result_free' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_result_rcode' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_result_record' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_result_text' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_result_verdict' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_set_allocator' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_start' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_type_from_text' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='stubborn_version' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-function-symbols>
  <abi-instr address-size='64' path='context.c' language='LANG_C11'>
    <type-decl name='char' size-in-bits='8' id='a84c031d'/>
    <enum-decl name='stubborn_source' id='57770fc9'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='STUBBORN_RESOLV_CONF' value='0'/>
      <enumerator name='STUBBORN_SETTINGS' value='1'/>
      <enumerator name='STUBBORN_ANCHORS' value='2'/>
    </enum-decl>
    <type-decl name='int' size-in-bits='32' id='95e97e5e'/>
    <typedef-decl name='__uint16_t' type-id='f0981eeb' id='253c2d2a'/>
    <typedef-decl name='size_t' type-id='f0981eec' id='b59d7dce'/>
    <typedef-decl name='uint16_t' type-id='253c2d2a' id='149c6638'/>
    <type-decl name='unnamed-enum-underlying-type-32' is-anonymous='yes' size-in-bits='32' alignment-in-bits='32' id='9cac1fee'/>
    <type-decl name='unsigned int' size-in-bits='32' id='f0981eed'/>
    <type-decl name='unsigned long int' size-in-bits='64' id='f0981eec'/>
    <type-decl name='unsigned short int' size-in-bits='16' id='f0981eeb'/>
    <pointer-type-def type-id='a84c031d' size-in-bits='64' id='26a90f95'/>
    <qualified-type-def type-id='a84c031d' const='yes' id='9b45d938'/>
    <pointer-type-def type-id='9b45d938' size-in-bits='64' id='80f4b756'/>
    <pointer-type-def type-id='d91b52f6' size-in-bits='64' id='5a58a9cc'/>
    <pointer-type-def type-id='db3ff322' size-in-bits='64' id='6db3b420'/>
    <pointer-type-def type-id='6db3b420' size-in-bits='64' id='bbe46bbe'/>
    <pointer-type-def type-id='c5c76c9c' size-in-bits='64' id='b7f9d8e6'/>
    <pointer-type-def type-id='48b5725f' size-in-bits='64' id='eaa32e2f'/>
    <pointer-type-def type-id='3b757b4a' size-in-bits='64' id='0bc7c9b4'/>
    <class-decl name='stubborn_result' is-struct='yes' visibility='default' is-declaration-only='yes' id='db3ff322'/>
    <type-decl name='void' id='48b5725f'/>
    <function-decl name='stubborn_version' mangled-name='stubborn_version' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_version'>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='stubborn_set_allocator' mangled-name='stubborn_set_allocator' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_set_allocator'>
      <parameter type-id='0bc7c9b4' name='resize'/>
      <parameter type-id='b7f9d8e6' name='release'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='stubborn_new' mangled-name='stubborn_new' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_new'>
      <return type-id='5a58a9cc'/>
    </function-decl>
    <function-decl name='stubborn_free' mangled-name='stubborn_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_free'>
      <parameter type-id='5a58a9cc' name='context'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='stubborn_problem' mangled-name='stubborn_problem' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_problem'>
      <parameter type-id='5a58a9cc' name='context'/>
      <parameter type-id='b59d7dce' name='index'/>
      <parameter type-id='26a90f95' name='buffer'/>
      <parameter type-id='b59d7dce' name='size'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='stubborn_configure' mangled-name='stubborn_configure' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_configure'>
      <parameter type-id='5a58a9cc' name='context'/>
      <parameter type-id='57770fc9' name='source'/>
      <parameter type-id='80f4b756' name='text'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='stubborn_lookup_for' mangled-name='stubborn_lookup_for' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_lookup_for'>
      <parameter type-id='5a58a9cc' name='context'/>
      <parameter type-id='80f4b756' name='name'/>
      <parameter type-id='149c6638' name='type'/>
      <parameter type-id='f0981eed' name='flags'/>
      <parameter type-id='80f4b756' name='subnet'/>
      <parameter type-id='bbe46bbe' name='result'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='stubborn_lookup' mangled-name='stubborn_lookup' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_lookup'>
      <parameter type-id='5a58a9cc' name='context'/>
      <parameter type-id='80f4b756' name='name'/>
      <parameter type-id='149c6638' name='type'/>
      <parameter type-id='f0981eed' name='flags'/>
      <parameter type-id='bbe46bbe' name='result'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='stubborn_type_from_text' mangled-name='stubborn_type_from_text' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_type_from_text'>
      <parameter type-id='80f4b756' name='text'/>
      <return type-id='149c6638'/>
    </function-decl>
    <class-decl name='stubborn' is-struct='yes' visibility='default' is-declaration-only='yes' id='d91b52f6'/>
    <function-type size-in-bits='64' id='c5c76c9c'>
      <parameter type-id='eaa32e2f'/>
      <return type-id='48b5725f'/>
    </function-type>
    <function-type size-in-bits='64' id='3b757b4a'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='b59d7dce'/>
      <return type-id='eaa32e2f'/>
    </function-type>
  </abi-instr>
  <abi-instr address-size='64' path='loop.c' language='LANG_C11'>
    <typedef-decl name='stubborn_callback' type-id='6f86e9ef' id='07981ad3'/>
    <qualified-type-def type-id='be2c31c9' const='yes' id='41a09686'/>
    <pointer-type-def type-id='41a09686' size-in-bits='64' id='fbcd30c4'/>
    <pointer-type-def type-id='07981ad3' size-in-bits='64' id='32ce95a2'/>
    <pointer-type-def type-id='be2c31c9' size-in-bits='64' id='c4d6ab81'/>
    <pointer-type-def type-id='c4d6ab81' size-in-bits='64' id='88f03e31'/>
    <pointer-type-def type-id='6b751c99' size-in-bits='64' id='483205e1'/>
    <pointer-type-def type-id='483205e1' size-in-bits='64' id='71bf1e91'/>
    <class-decl name='stubborn_result' is-struct='yes' visibility='default' is-declaration-only='yes' id='db3ff323'/>
    <class-decl name='stubborn_query' is-struct='yes' visibility='default' is-declaration-only='yes' id='6b751c99'/>
    <class-decl name='stubborn_loop' is-struct='yes' visibility='default' is-declaration-only='yes' id='be2c31c9'/>
    <function-decl name='stubborn_loop_new' mangled-name='stubborn_loop_new' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_loop_new'>
      <parameter type-id='5a58a9cc' name='context'/>
      <parameter type-id='88f03e31' name='result'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='stubborn_cancel' mangled-name='stubborn_cancel' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_cancel'>
      <parameter type-id='483205e1' name='query'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='stubborn_loop_free' mangled-name='stubborn_loop_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_loop_free'>
      <parameter type-id='c4d6ab81' name='loop'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='stubborn_start' mangled-name='stubborn_start' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_start'>
      <parameter type-id='c4d6ab81' name='loop'/>
      <parameter type-id='80f4b756' name='name'/>
      <parameter type-id='149c6638' name='type'/>
      <parameter type-id='f0981eed' name='flags'/>
      <parameter type-id='80f4b756' name='subnet'/>
      <parameter type-id='32ce95a2' name='callback'/>
      <parameter type-id='eaa32e2f' name='argument'/>
      <parameter type-id='71bf1e91' name='handle'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='stubborn_loop_descriptor' mangled-name='stubborn_loop_descriptor' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_loop_descriptor'>
      <parameter type-id='fbcd30c4' name='loop'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='stubborn_loop_timeout' mangled-name='stubborn_loop_timeout' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_loop_timeout'>
      <parameter type-id='fbcd30c4' name='loop'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='stubborn_loop_process' mangled-name='stubborn_loop_process' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_loop_process'>
      <parameter type-id='c4d6ab81' name='loop'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-type size-in-bits='64' id='6f86e9ef'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='6db3b420'/>
      <return type-id='48b5725f'/>
    </function-type>
  </abi-instr>
  <abi-instr address-size='64' path='result.c' language='LANG_C11'>
    <enum-decl name='stubborn_section' id='b94087bb'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='STUBBORN_ANSWER' value='0'/>
      <enumerator name='STUBBORN_AUTHORITY' value='1'/>
    </enum-decl>
    <enum-decl name='stubborn_text' id='75cbadfb'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='STUBBORN_TEXT_NAME' value='0'/>
      <enumerator name='STUBBORN_TEXT_TYPE' value='1'/>
      <enumerator name='STUBBORN_TEXT_VERDICT' value='2'/>
      <enumerator name='STUBBORN_TEXT_RCODE' value='3'/>
      <enumerator name='STUBBORN_TEXT_REASON' value='4'/>
      <enumerator name='STUBBORN_TEXT_EXPLANATION' value='5'/>
      <enumerator name='STUBBORN_TEXT_ZONE' value='6'/>
      <enumerator name='STUBBORN_TEXT_HINT' value='7'/>
    </enum-decl>
    <enum-decl name='stubborn_verdict' id='9b20ac7d'>
      <underlying-type type-id='9cac1fee'/>
      <enumerator name='STUBBORN_UNCHECKED' value='0'/>
      <enumerator name='STUBBORN_BOGUS' value='1'/>
      <enumerator name='STUBBORN_INDETERMINATE' value='2'/>
      <enumerator name='STUBBORN_INSECURE' value='3'/>
      <enumerator name='STUBBORN_SECURE' value='4'/>
    </enum-decl>
    <class-decl name='stubborn_record' size-in-bits='384' is-struct='yes' visibility='default' id='1c22a94a'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='name' type-id='80f4b756' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='type_text' type-id='80f4b756' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='text' type-id='80f4b756' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='data' type-id='354f7eb9' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='ttl' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='352'>
        <var-decl name='type' type-id='149c6638' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='__uint32_t' type-id='f0981eed' id='62f1140c'/>
    <typedef-decl name='uint32_t' type-id='62f1140c' id='8f92235e'/>
    <type-decl name='unsigned char' size-in-bits='8' id='002ac4a6'/>
    <qualified-type-def type-id='1c22a94a' const='yes' id='197f51ed'/>
    <pointer-type-def type-id='197f51ed' size-in-bits='64' id='ea6dbc45'/>
    <qualified-type-def type-id='db3ff323' const='yes' id='fca9fb81'/>
    <pointer-type-def type-id='fca9fb81' size-in-bits='64' id='6a972e31'/>
    <qualified-type-def type-id='002ac4a6' const='yes' id='ea86de29'/>
    <pointer-type-def type-id='ea86de29' size-in-bits='64' id='354f7eb9'/>
    <function-decl name='stubborn_result_free' mangled-name='stubborn_result_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_result_free'>
      <parameter type-id='6db3b420' name='result'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='stubborn_result_verdict' mangled-name='stubborn_result_verdict' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_result_verdict'>
      <parameter type-id='6a972e31' name='result'/>
      <return type-id='9b20ac7d'/>
    </function-decl>
    <function-decl name='stubborn_result_rcode' mangled-name='stubborn_result_rcode' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_result_rcode'>
      <parameter type-id='6a972e31' name='result'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='stubborn_result_extended_error' mangled-name='stubborn_result_extended_error' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_result_extended_error'>
      <parameter type-id='6a972e31' name='result'/>
      <return type-id='95e97e5e'/>
    </function-decl>
    <function-decl name='stubborn_result_text' mangled-name='stubborn_result_text' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_result_text'>
      <parameter type-id='6a972e31' name='result'/>
      <parameter type-id='75cbadfb' name='which'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='stubborn_result_record' mangled-name='stubborn_result_record' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='stubborn_result_record'>
      <parameter type-id='6a972e31' name='result'/>
      <parameter type-id='b94087bb' name='section'/>
      <parameter type-id='b59d7dce' name='index'/>
      <return type-id='ea6dbc45'/>
    </function-decl>
  </abi-instr>
</abi-corpus>
